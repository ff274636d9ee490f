// SPDX-License-Identifier: GPL-3.0-or-later
// The part of libusb that libhackrf uses, with one HackRF on the bus. LD_PRELOAD puts it before the
// real library, so that the real libhackrf runs.
#include "hackrf_model.h"

using namespace gr::hamnet70;
using standin::setting;

struct libusb_device {
};
struct libusb_device_handle : standin::HackrfModel {
    using HackrfModel::HackrfModel;
};

namespace {

constexpr uint16_t hackrf_vendor = 0x1d50;
constexpr uint16_t hackrf_product = 0x6089;
constexpr Duration late_period = seconds(0.5);

// Never destroyed, as the library's thread may outlive main().
standin::UsbBus& bus = *new standin::UsbBus;
libusb_device the_hackrf;

} // namespace

int libusb_init(libusb_context** ctx)
{
    *ctx = reinterpret_cast<libusb_context*>(&bus);
    return 0;
}

void libusb_exit(libusb_context*) {}

ssize_t libusb_get_device_list(libusb_context*, libusb_device*** list)
{
    static std::array<libusb_device*, 2> devices{ &the_hackrf };
    *list = devices.data();
    return 1;
}

void libusb_free_device_list(libusb_device**, int) {}

int libusb_get_device_descriptor(libusb_device*, libusb_device_descriptor* desc)
{
    *desc = { .idVendor = hackrf_vendor,
              .idProduct = hackrf_product,
              .bcdDevice = standin::firmware_as_set().usb_api(),
              .iSerialNumber = 4 };
    return 0;
}

int libusb_open(libusb_device*, libusb_device_handle** dev_handle)
{
    try {
        *dev_handle = new libusb_device_handle(bus);
        return 0;
    } catch (const std::exception&) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
}

libusb_device_handle*
libusb_open_device_with_vid_pid(libusb_context*, uint16_t vendor_id, uint16_t product_id)
{
    libusb_device_handle* handle = nullptr;
    if (vendor_id == hackrf_vendor && product_id == hackrf_product)
        libusb_open(&the_hackrf, &handle);
    return handle;
}

void libusb_close(libusb_device_handle* dev_handle) { delete dev_handle; }

libusb_device* libusb_get_device(libusb_device_handle*) { return &the_hackrf; }

int libusb_get_string_descriptor_ascii(libusb_device_handle*,
                                       uint8_t,
                                       unsigned char* data,
                                       int length)
{
    const std::string serial = setting("serial", "0000000000000000a06063c8234e925f");
    return static_cast<int>(serial.copy(reinterpret_cast<char*>(data), length));
}

int libusb_get_configuration(libusb_device_handle*, int* config)
{
    *config = 1;
    return 0;
}

int libusb_get_active_config_descriptor(libusb_device*, libusb_config_descriptor** config)
{
    static libusb_config_descriptor only{ .bNumInterfaces = 1 };
    *config = &only;
    return 0;
}

void libusb_free_config_descriptor(libusb_config_descriptor*) {}
int libusb_kernel_driver_active(libusb_device_handle*, int) { return 0; }
int libusb_claim_interface(libusb_device_handle*, int) { return 0; }
int libusb_release_interface(libusb_device_handle*, int) { return 0; }

int libusb_control_transfer(libusb_device_handle* dev_handle,
                            uint8_t,
                            uint8_t bRequest,
                            uint16_t wValue,
                            uint16_t wIndex,
                            unsigned char* data,
                            uint16_t wLength,
                            unsigned int)
{
    return dev_handle->control(bRequest, wValue, wIndex, { data, wLength });
}

libusb_transfer* libusb_alloc_transfer(int)
{
    return static_cast<libusb_transfer*>(std::calloc(1, sizeof(libusb_transfer)));
}

void libusb_free_transfer(libusb_transfer* transfer)
{
    if (transfer == nullptr)
        return;
    if ((transfer->flags & LIBUSB_TRANSFER_FREE_BUFFER) != 0)
        std::free(transfer->buffer);
    const std::lock_guard lock(bus.mutex);
    std::erase(bus.finished, transfer);
    std::free(transfer);
}

int libusb_submit_transfer(libusb_transfer* transfer)
{
    return transfer->dev_handle->submit(transfer);
}

int libusb_cancel_transfer(libusb_transfer* transfer)
{
    return transfer->dev_handle->cancel(transfer);
}

int libusb_handle_events_timeout(libusb_context*, timeval* tv)
{
    std::unique_lock lock(bus.mutex);
    bus.changed.wait_for(lock,
                         std::chrono::seconds(tv->tv_sec) + std::chrono::microseconds(tv->tv_usec),
                         [] { return !bus.finished.empty() || bus.interrupted; });
    if (std::exchange(bus.interrupted, false) || bus.finished.empty())
        return 0;
    libusb_transfer* transfer = bus.finished.front();
    bus.finished.pop_front();
    lock.unlock();
    std::this_thread::sleep_for(seconds(std::stod(setting("late", "0"))) -
                                Clock::now().time_since_epoch() % late_period);
    transfer->callback(transfer);
    return 0;
}

void libusb_interrupt_event_handler(libusb_context*)
{
    const std::lock_guard lock(bus.mutex);
    bus.interrupted = true;
    bus.changed.notify_all();
}
