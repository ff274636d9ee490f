// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/stream_receiver.h"
#include "link/wire/extension.h"
#include "link/wire/frame.h"
#include "link/wire/parameters.h"
#include "phy/format/crc.h"

#include <cstdlib>

using namespace gr::hamnet70;

namespace {

template <typename Parser>
void check_round_trip(Parser parse, ByteView bytes)
{
    if (const auto parsed = parse(bytes); parsed && parse(serialise(*parsed)) != parsed)
        std::abort();
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const ByteView input(data, size);
    Bytes frame(input.begin(), input.end());
    phy::append_crc(frame);
    check_round_trip(link::parse_frame, frame);
    check_round_trip(link::parse_parameters, input);
    check_round_trip(link::parse_report, input);
    check_round_trip(link::parse_over, input);

    link::Counters counters;
    link::StreamReceiver receiver(counters);
    for (ByteReader chunks(input); !chunks.empty();)
        if (const auto chunk = link::parse_chunk(chunks.take(chunks.u8())))
            receiver.add(*chunk);
    check_round_trip(link::parse_over, serialise(link::Over{ .receipts = { receiver.receipt() } }));

    const auto address = link::Address::from_bytes(input);
    if (link::Address::parse(address.to_string()) != address)
        std::abort();
    return 0;
}
