// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/file_descriptor.h"
#include "io/keying/key_line.h"

#include <gpiod.h>

namespace gr::hamnet70::io {
namespace {

constexpr const char* consumer = "hamnet70-ptt";

template <typename Object>
using Owned = std::unique_ptr<Object, void (*)(Object*)>;

// libgpiod 2 shares next to nothing with 1.6. Both requests make an output that starts released.
#if HAMNET70_GPIOD_MAJOR >= 2

using Request = Owned<gpiod_line_request>;

Request request_output(gpiod_chip* chip, unsigned offset, bool inverted)
{
    const Owned<gpiod_line_settings> settings(gpiod_line_settings_new(), gpiod_line_settings_free);
    const Owned<gpiod_line_config> lines(gpiod_line_config_new(), gpiod_line_config_free);
    const Owned<gpiod_request_config> config(gpiod_request_config_new(), gpiod_request_config_free);
    if (!settings || !lines || !config)
        throw std::bad_alloc();
    gpiod_line_settings_set_direction(settings.get(), GPIOD_LINE_DIRECTION_OUTPUT);
    gpiod_line_settings_set_active_low(settings.get(), inverted);
    gpiod_line_settings_set_output_value(settings.get(), GPIOD_LINE_VALUE_INACTIVE);
    gpiod_request_config_set_consumer(config.get(), consumer);
    const bool added =
        gpiod_line_config_add_line_settings(lines.get(), &offset, 1, settings.get()) == 0;
    return { added ? gpiod_chip_request_lines(chip, config.get(), lines.get()) : nullptr,
             gpiod_line_request_release };
}

int set_output(const Request& request, bool active)
{
    const gpiod_line_value value = active ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;
    return gpiod_line_request_set_values(request.get(), &value);
}

#else

using Request = Owned<gpiod_line>;

Request request_output(gpiod_chip* chip, unsigned offset, bool inverted)
{
    gpiod_line* line = gpiod_chip_get_line(chip, offset);
    const int flags = inverted ? GPIOD_LINE_REQUEST_FLAG_ACTIVE_LOW : 0;
    const bool granted =
        line != nullptr && gpiod_line_request_output_flags(line, consumer, flags, 0) == 0;
    return { granted ? line : nullptr, gpiod_line_release };
}

int set_output(const Request& request, bool active)
{
    return gpiod_line_set_value(request.get(), active ? 1 : 0);
}

#endif

Owned<gpiod_chip> open_chip(const std::string& path)
{
    Owned<gpiod_chip> chip(gpiod_chip_open(path.c_str()), gpiod_chip_close);
    if (!chip)
        throw_errno("cannot open the chip (gpiodetect lists those that you may use)");
    return chip;
}

class GpioLine final : public KeyLine
{
public:
    explicit GpioLine(const Ptt& ptt)
        : d_chip(open_chip(ptt.device)),
          d_request(request_output(d_chip.get(), ptt.number, ptt.inverted))
    {
        if (!d_request)
            throw_errno("cannot have the line (gpioinfo lists the lines and their users)");
    }

    void set(bool keyed) override
    {
        if (set_output(d_request, keyed) != 0)
            throw_errno("cannot switch the line");
    }

private:
    Owned<gpiod_chip> d_chip;
    Request d_request;
};

} // namespace

std::unique_ptr<KeyLine> open_gpio_line(const Ptt& ptt) { return std::make_unique<GpioLine>(ptt); }

} // namespace gr::hamnet70::io
