// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/kiss.h"

#include <cstdlib>
#include <stdexcept>

using namespace gr::hamnet70;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const std::string framed = io::to_kiss({ data, size });
    if (io::parse_kiss(framed.substr(1, framed.size() - 2)).data != Bytes(data, data + size))
        std::abort();
    try {
        io::parse_kiss({ reinterpret_cast<const char*>(data), size });
    } catch (const std::invalid_argument&) {
        return 0;
    }
    return 0;
}
