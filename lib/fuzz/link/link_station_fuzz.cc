// SPDX-License-Identifier: GPL-3.0-or-later
// Feeds a connected digipeater and client frames in each other's name, and packets from the host.
#include "link/ip/ip_packet.h"
#include "sim/link/link_scenario.h"

using namespace gr::hamnet70;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    ByteReader input({ data, size });
    sim::LinkScenario scenario{ .config = { .extensions = input.u8() % 2 == 0 },
                                .groups = { { .esn0_db = 5.0 + input.u8() % 16 } } };
    scenario.config.frame_bytes = 128 + input.u8() % 2 * 1406;
    scenario.config.selective_repeat = input.u8() % 4 != 0;
    sim::LinkNetwork network(sim::stations_of(scenario), {});
    uint8_t connection_id = 0;
    network.filter = [&](size_t, const link::Frame& frame) {
        connection_id = link::is_stream_frame(frame) ? frame.connection_id() : connection_id;
        return false;
    };
    network.run_until([&] { return network.connected(1); }, seconds(5));
    network.run_for(seconds(0.1));
    while (!input.empty()) {
        const uint8_t control = input.u8();
        // With selective repeat, 0 stands for the connection's id, which is hard to guess.
        const uint8_t sequences = input.u8() ^ connection_id;
        const ByteView body = input.take(input.u8());
        const size_t to = control & 1;
        const link::Frame frame{ static_cast<link::FrameType>(control >> 5),
                                 (control & 0x10) != 0,
                                 static_cast<uint8_t>(sequences >> 4),
                                 static_cast<uint8_t>(sequences & 15),
                                 network.station(1 - to).config.call,
                                 network.station(to).config.call,
                                 Bytes(body.begin(), body.end()) };
        if ((control & 2) != 0)
            network.send(to, frame.payload);
        else
            network.act(to, [&](link::Mac& mac) {
                mac.frame_received(serialise(frame), {}, network.now());
            });
        network.run_for(seconds(0.01) * (control >> 2 & 3));
    }
    return 0;
}
