// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/stream_receiver.h"
#include "link/keys/challenge.h"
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
    check_round_trip(link::parse_link_frame, frame);
    check_round_trip(link::parse_parameters, input);
    if (const auto sealed = link::parse_link_frame(frame);
        sealed && link::Sealer({}).verify(*sealed))
        std::abort();
    const auto parameters = link::parse_parameters(input).value_or(link::Parameters());
    if (parameters.challenge &&
        link::answer_challenge({ .payload = Bytes(input.begin(), input.end()) }, parameters, {}))
        std::abort();
    check_round_trip(link::parse_report, input);
    check_round_trip(link::parse_slots, input);
    check_round_trip(link::parse_over, input);

    link::HeaderCompressor compressor;
    link::HeaderDecompressor decompressor;
    for (ByteReader packets(input); !packets.empty();) {
        const ByteView packet = packets.take(packets.u8());
        if (link::parse_ip_header(packet) && decompressor.decompress(compressor.compress(packet)) !=
                                                 Bytes(packet.begin(), packet.end()))
            std::abort();
    }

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
