// SPDX-License-Identifier: GPL-3.0-or-later
// The part of libhackrf that needs a device. LD_PRELOAD puts it before the real library.
#include "hackrf_model.h"

using gr::hamnet70::standin::setting;

struct hackrf_device : gr::hamnet70::standin::HackrfModel {
};

int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }

int hackrf_open_by_serial(const char* const desired_serial_number, hackrf_device** device)
{
    if (desired_serial_number != nullptr && !setting("SERIAL").ends_with(desired_serial_number))
        return HACKRF_ERROR_NOT_FOUND;
    try {
        *device = new hackrf_device;
        return HACKRF_SUCCESS;
    } catch (const std::exception&) {
        return HACKRF_ERROR_NOT_FOUND;
    }
}

int hackrf_close(hackrf_device* device)
{
    const int result = device->stop();
    delete device;
    return result;
}

int hackrf_start_rx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* rx_ctx)
{
    return device->start(hackrf_device::Mode::rx, callback, rx_ctx);
}

int hackrf_start_tx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* tx_ctx)
{
    return device->start(hackrf_device::Mode::tx, callback, tx_ctx);
}

int hackrf_stop_rx(hackrf_device* device) { return device->stop(); }
int hackrf_stop_tx(hackrf_device* device) { return device->stop(); }

int hackrf_enable_tx_flush(hackrf_device* device, hackrf_flush_cb_fn callback, void* flush_ctx)
{
    return device->request([&] {
        device->flush_callback = callback;
        device->flush_context = flush_ctx;
    });
}

int hackrf_is_streaming(hackrf_device* device)
{
    const std::lock_guard lock(device->mutex);
    return device->streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}

int hackrf_set_sample_rate(hackrf_device* device, const double freq_hz)
{
    return device->request([&] {
        device->rate_hz = freq_hz;
        device->filter_hz = static_cast<uint32_t>(0.75 * freq_hz);
    });
}

int hackrf_set_baseband_filter_bandwidth(hackrf_device* device, const uint32_t bandwidth_hz)
{
    return device->request([&] { device->filter_hz = bandwidth_hz; });
}

int hackrf_set_freq(hackrf_device* device, const uint64_t freq_hz)
{
    return device->request([&] { device->firmware.set_frequency(freq_hz); });
}

int hackrf_set_freq_explicit(hackrf_device* device,
                             const uint64_t if_freq_hz,
                             const uint64_t lo_freq_hz,
                             const enum rf_path_filter path)
{
    if (if_freq_hz < 2'150'000'000 || if_freq_hz > 2'750'000'000 || path != RF_PATH_FILTER_LOW_PASS)
        return HACKRF_ERROR_INVALID_PARAM;
    return device->request([&] { device->firmware.set_oscillators(if_freq_hz, lo_freq_hz); });
}

int hackrf_set_antenna_enable(hackrf_device* device, const uint8_t value)
{
    return device->request(
        [&] { device->firmware.antenna_wanted = value != 0 && !device->undoes_settings(); });
}

int hackrf_get_m0_state(hackrf_device* device, hackrf_m0_state* value)
{
    return device->request([&] {
        const bool idle = device->firmware.mode == hackrf_device::Mode::off && !device->stopping();
        *value = { .active_mode = idle ? 0U : 2U };
    });
}

int hackrf_board_id_read(hackrf_device* device, uint8_t* value)
{
    return device->request([&] { *value = device->firmware.pro ? 5 : 2; });
}

int hackrf_version_string_read(hackrf_device* device, char* version, uint8_t length)
{
    return device->request([&] { version[device->firmware.version.copy(version, length)] = 0; });
}

int hackrf_usb_api_version_read(hackrf_device* device, uint16_t* version)
{
    return device->request([&] { *version = device->firmware.usb_api(); });
}

int hackrf_board_partid_serialno_read(hackrf_device* device,
                                      read_partid_serialno_t* read_partid_serialno)
{
    return device->request([&] {
        *read_partid_serialno = { {}, { 0, 0, 0xa06063c8, 0x234e925f } };
    });
}

int hackrf_set_amp_enable(hackrf_device* device, const uint8_t value)
{
    return device->request(
        [&] { device->firmware.amp = value != 0 && !device->undoes_settings(); });
}

int hackrf_set_lna_gain(hackrf_device* device, uint32_t value)
{
    return device->request([&] { device->lna_db = value; });
}

int hackrf_set_vga_gain(hackrf_device* device, uint32_t value)
{
    return device->request([&] { device->vga_db = value; });
}

int hackrf_set_txvga_gain(hackrf_device* device, uint32_t value)
{
    return device->request([&] { device->tx_db = value; });
}
