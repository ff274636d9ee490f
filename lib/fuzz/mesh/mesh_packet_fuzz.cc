// SPDX-License-Identifier: GPL-3.0-or-later
// A packet that parses must rebuild to the same bytes. Whatever a node then sends must parse, and
// must differ from what it heard.
#include "mesh/node.h"
#include "mesh/wire/payload.h"

#include <algorithm>
#include <cstdlib>

using namespace gr::hamnet70;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const ByteView bytes(data, size);
    const auto packet = mesh::Packet::parse(bytes);
    if (!packet)
        return 0;
    if (!std::ranges::equal(packet->serialize(), bytes))
        std::abort();
    mesh::text_of(packet->payload);

    static mesh::Node node({ .mode = mesh::Mode::unlicensed,
                             .channel_keys = { mesh::Key{} },
                             .repeater = { .default_region = 1 } },
                           [](uint32_t) { return std::optional<uint32_t>(1); });
    static Time now;
    node.receive(bytes, { .snr_db = 10, .rssi_dbm = -90 }, now);
    while (node.next_deadline() != never) {
        now = std::max(now, node.next_deadline());
        const auto sent = node.poll(now);
        if (sent && (!mesh::Packet::parse(*sent) || std::ranges::equal(*sent, bytes)))
            std::abort();
    }
    node.take_deliveries();
    now += seconds(1);
    return 0;
}
