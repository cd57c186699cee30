#ifndef HARDWARE_ADC_H
#define HARDWARE_ADC_H

#define ADC_TEMPERATURE_CHANNEL_NUM 4

#define adc_init() ((void)0)
#define adc_set_temp_sensor_enabled(enabled) ((void)(enabled))
#define adc_select_input(input) ((void)(input))
#define adc_read() 891

#endif
