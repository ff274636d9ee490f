// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/runtime_types.h>
#include <string>

namespace gr::hamnet70 {

/// A block that writes length-tagged bursts to the SoapySDR device with these arguments.
///
/// gr-soapy's own sink cannot: it leaves its count of a burst's samples uninitialised, so the
/// first burst is lost or overruns the buffer, and it drops a burst whose first write times out.
gr::basic_block_sptr make_soapy_burst_sink(const std::string& args);

} // namespace gr::hamnet70
