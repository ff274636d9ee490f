// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/io_signature.h>

namespace gr::hamnet70 {

inline gr::io_signature::sptr no_streams() { return gr::io_signature::make(0, 0, 0); }

inline gr::io_signature::sptr complex_stream()
{
    return gr::io_signature::make(1, 1, sizeof(gr_complex));
}

inline gr::io_signature::sptr optional_byte_stream() { return gr::io_signature::make(0, 1, 1); }

} // namespace gr::hamnet70
