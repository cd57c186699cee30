import { STOPPED, after, setClock } from "../../assembly/core/clock";
import { linkAt } from "../../assembly/core/link";
import { Table } from "../../assembly/core/table";
import { Kind, Task, createQueue, dueTask, timeToNextTask } from "../../assembly/core/task";
import { address } from "./arena";

const CAPACITY = 8;
const table = Table.of<Task>(Kind.Group, CAPACITY);
createQueue();

function add(number: i32): Task | null {
  return table.add(address(`ef01010${number}`));
}

describe("a table", () => {
  beforeEach(() => {
    for (let each = table.afterOnAnyLink(null); each; each = table.afterOnAnyLink(each))
      table.remove(each);
    linkAt(0).select();
    setClock(0);
  });

  it("keeps one address apart on two links", () => {
    const first = add(1);
    linkAt(2).select();
    expect(table.find(address("ef010101")) == null).toBe(true);
    add(1);
    linkAt(0).select();
    expect(table.find(address("ef010101")) == first).toBe(true);
  });

  it("refuses when full, evicts nothing, and reuses a zeroed slot", () => {
    for (let number = 0; number < CAPACITY; number++) add(number)!.wakeAt(after(5));
    expect(add(9) == null).toBe(true);
    table.remove(table.find(address("ef010103"))!);
    expect(add(9)!.position).toBe(0);
    expect(table.find(address("ef010107")) != null).toBe(true);
  });

  it("wakes its tasks in order of deadline, however they were moved", () => {
    const delays = [70, 10, 50, 30, 80, 20, 60, 40];
    for (let number = 0; number < CAPACITY; number++) add(number)!.wakeAt(after(delays[number]));
    table.find(address("ef010101"))!.wakeAt(after(90));
    table.find(address("ef010104"))!.wakeAt(after(5));
    table.find(address("ef010102"))!.wakeAt(STOPPED);
    const order = [5, 20, 30, 40, 60, 70, 90];
    for (let index = 0; index < order.length; index++) {
      setClock(order[index] - 1);
      expect(timeToNextTask()).toBe(1);
      setClock(order[index]);
      dueTask()!.wakeAt(STOPPED);
    }
    expect(timeToNextTask()).toBe(-1);
  });
});
