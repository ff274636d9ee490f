// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/keying/key_line.h"

namespace gr::hamnet70::io {

std::unique_ptr<KeyLine> open_released_line(const Ptt& ptt)
{
    auto line = ptt.kind == Ptt::Kind::rigctld ? open_rigctld_line(ptt)
                : ptt.kind == Ptt::Kind::gpio  ? open_gpio_line(ptt)
                                               : open_serial_line(ptt);
    line->set(false);
    return line;
}

} // namespace gr::hamnet70::io
