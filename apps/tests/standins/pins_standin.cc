// SPDX-License-Identifier: GPL-3.0-or-later
// The kernel's side of a serial port's modem signals and of a GPIO chip, for LD_PRELOAD. The port
// is a pseudo-terminal, which lacks only those signals; the chip is any character device, and has
// 28 lines. Each level that is set goes to the file PINS_STANDIN_LOG, as "rts 1" or "gpio17 0".
// A serial signal goes there only when it changes. Opening the port PINS_STANDIN_PORT raises both
// of its signals, as Linux's tty_port_block_til_ready() does.
#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <fcntl.h>
#include <fstream>
#include <linux/gpio.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace {

constexpr unsigned gpio_lines = 28;
unsigned requested_line = 0;
bool active_low = false;

int log_level(const std::string& pin, bool high)
{
    if (const char* path = std::getenv("PINS_STANDIN_LOG"))
        std::ofstream(path, std::ios::app) << pin + (high ? " 1\n" : " 0\n");
    return 0;
}

/// Several processes may have the port, so the log is where its levels are kept.
int set_signal(const std::string& pin, bool high)
{
    const char* path = std::getenv("PINS_STANDIN_LOG");
    std::ifstream log(path != nullptr ? path : "");
    int last = -1;
    std::string name;
    for (int level = 0; log >> name >> level;)
        last = name == pin ? level : last;
    return last == static_cast<int>(high) ? 0 : log_level(pin, high);
}

int set_line(bool active)
{
    return log_level("gpio" + std::to_string(requested_line), active != active_low);
}

int request_line(unsigned line, bool inverted, bool active, int& descriptor)
{
    if (line >= gpio_lines) {
        errno = EINVAL;
        return -1;
    }
    requested_line = line;
    active_low = inverted;
    descriptor = ::open("/dev/null", O_RDWR | O_CLOEXEC);
    return set_line(active);
}

int request_line(gpio_v2_line_request& request)
{
    bool active = false;
    for (unsigned i = 0; i < request.config.num_attrs; i++)
        if (request.config.attrs[i].attr.id == GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES)
            active = (request.config.attrs[i].attr.values & 1) != 0;
    return request_line(request.offsets[0],
                        (request.config.flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW) != 0, active,
                        request.fd);
}

} // namespace

// Under another name, since the C library's headers may define open() inline.
extern "C" __attribute__((visibility("default"))) int
open_port(const char* path, int flags, mode_t mode) __asm__("open");

int open_port(const char* path, int flags, mode_t mode)
{
    const int fd = static_cast<int>(::syscall(SYS_openat, AT_FDCWD, path, flags, mode));
    const char* port = std::getenv("PINS_STANDIN_PORT");
    if (fd >= 0 && port != nullptr && std::string_view(path) == port)
        for (const char* pin : { "rts", "dtr" })
            set_signal(pin, true);
    return fd;
}

extern "C" __attribute__((visibility("default"))) int
ioctl(int fd, unsigned long request, ...) noexcept
{
    va_list arguments;
    va_start(arguments, request);
    void* data = va_arg(arguments, void*);
    va_end(arguments);

    switch (request) {
    case TIOCMBIS:
    case TIOCMBIC:
        return set_signal(*static_cast<int*>(data) == TIOCM_RTS ? "rts" : "dtr",
                          request == TIOCMBIS);
    case GPIO_GET_CHIPINFO_IOCTL:
        *static_cast<gpiochip_info*>(data) = { "gpiochip0", "stand-in", gpio_lines };
        return 0;
    case GPIO_GET_LINEINFO_IOCTL:
        return 0;
    case GPIO_GET_LINEHANDLE_IOCTL: {
        auto& handle = *static_cast<gpiohandle_request*>(data);
        return request_line(handle.lineoffsets[0],
                            (handle.flags & GPIOHANDLE_REQUEST_ACTIVE_LOW) != 0,
                            handle.default_values[0] != 0, handle.fd);
    }
    case GPIOHANDLE_SET_LINE_VALUES_IOCTL:
        return set_line(static_cast<gpiohandle_data*>(data)->values[0] != 0);
    case GPIO_V2_GET_LINE_IOCTL:
        return request_line(*static_cast<gpio_v2_line_request*>(data));
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
        return set_line((static_cast<gpio_v2_line_values*>(data)->bits & 1) != 0);
    default:
        return static_cast<int>(::syscall(SYS_ioctl, fd, request, data));
    }
}
