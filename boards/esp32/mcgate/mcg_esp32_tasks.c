// Which task runs what: the module runs in the tcpip task alone, and signatures are checked beside
// it.

#include "mcg_esp32.h"

#include <string.h>

#include "esp_netif_net_stack.h"
#include "freertos/FreeRTOS.h"
#include "freertos/semphr.h"
#include "freertos/task.h"
#include "lwip/sys.h"
#include "lwip/tcpip.h"

#include "mcg_esp32_stack.h"

static TaskHandle_t tcpip_task;

sys_thread_t __real_sys_thread_new(const char *name, lwip_thread_fn run, void *context, int stack,
                                   int priority);

// The linker sends lwIP here, so no setting is needed, and an lwIP that is already compiled will
// do.
sys_thread_t __wrap_sys_thread_new(const char *name, lwip_thread_fn run, void *context, int stack,
                                   int priority) {
  if (strcmp(name, TCPIP_THREAD_NAME) != 0)
    return __real_sys_thread_new(name, run, context, stack, priority);
  sys_thread_t made =
      __real_sys_thread_new(name, run, context, LWIP_MAX(stack, MCG_ESP_STACK), priority);
  tcpip_task = (TaskHandle_t)made;
  return made;
}

bool mcg_esp_is_tcpip_task(void) {
  return xTaskGetCurrentTaskHandle() == tcpip_task;
}

static void (*work_aside)(void);

static void work_and_end(void *unused) {
  (void)unused;
  work_aside();
  vTaskDelete(NULL);
}

bool mcg_esp_run_aside(void (*work)(void)) {
  work_aside = work;
  return xTaskCreate(work_and_end, MCG_ESP_TAG, MCG_SIGNATURE_STACK + MCG_ESP_MARGIN, NULL,
                     tskIDLE_PRIORITY + 1, NULL) == pdPASS;
}

// CoAP asks once a tick. A caller that asks without a pause would starve the task that it waits
// for.
void mcg_esp_await_aside(void) {
  static TickType_t last;
  if (xTaskGetTickCount() == last)
    vTaskDelay(1);
  last = xTaskGetTickCount();
}

struct job {
  esp_netif_t *netif;
  mcg_esp_work_fn work;
  void *context;
  enum mcg_status status;
  SemaphoreHandle_t done;
};

static enum mcg_status work_on(const struct job *job) {
  struct netif *netif = job->netif ? esp_netif_get_netif_impl(job->netif) : NULL;
  // lwIP does not list it while its driver is stopped.
  if (job->netif && (!netif || netif_get_by_index(netif_get_index(netif)) != netif))
    return MCG_ERR_NOT_FOUND;
  return job->work(netif, job->context);
}

static void work_and_tell(void *context) {
  struct job *job = context;
  job->status = work_on(job);
  xSemaphoreGive(job->done);
}

// Under core locking, esp_netif_tcpip_exec and lwIP's like would run it on the caller's stack.
enum mcg_status mcg_esp_call(esp_netif_t *netif, mcg_esp_work_fn work, void *context) {
  struct job job = {.netif = netif, .work = work, .context = context, .status = MCG_ERR_NO_MEMORY};
  if (!tcpip_task)
    return mcg_esp_fail(MCG_ERR_INVALID, "esp_netif_init must come first");
  if (mcg_esp_is_tcpip_task())
    return work_on(&job);
  if (sys_thread_tcpip(LWIP_CORE_LOCK_QUERY_HOLDER))
    return mcg_esp_fail(MCG_ERR_BUSY, "a task that holds lwIP's core lock cannot wait for lwIP");
  StaticSemaphore_t storage;
  job.done = xSemaphoreCreateBinaryStatic(&storage);
  if (tcpip_callback(work_and_tell, &job) == ERR_OK)
    xSemaphoreTake(job.done, portMAX_DELAY);
  vSemaphoreDelete(job.done);
  return job.status;
}
