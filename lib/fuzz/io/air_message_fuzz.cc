// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/air/air_protocol.h"

#include <cstdlib>

using namespace gr::hamnet70;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const Bytes datagram(data, data + size);
    if (const auto message = io::parse_air_message(datagram))
        if (io::serialise_air_message(message->type, message->value, message->samples) != datagram)
            std::abort();
    return 0;
}
