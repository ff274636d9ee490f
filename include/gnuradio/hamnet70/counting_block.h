// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/hamnet70/api.h>

#include <cstdint>
#include <map>
#include <string>

namespace gr::hamnet70 {

/// A block that counts what it passes on and, by cause, what it drops.
class HAMNET70_API counting_block : virtual public gr::block
{
public:
    /// The counts since the block was made. Any thread may ask.
    virtual std::map<std::string, uint64_t> counters() const = 0;
};

} // namespace gr::hamnet70
