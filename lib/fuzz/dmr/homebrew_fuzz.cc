// SPDX-License-Identifier: GPL-3.0-or-later
// A whole DMR server on arbitrary datagrams from repeaters, from a master and from a trunk. Since a
// fuzzer would never guess a digest, three trusted repeaters are logged in first, and a trunk's
// frames are signed.

#include "dmr/dashboard_feed.h"

#include <cstdlib>
#include <nlohmann/json.hpp>
#include <openssl/hmac.h>

using namespace gr::hamnet70;
using namespace gr::hamnet70::dmr;

namespace {

enum LinkNumber { master, trunk };

constexpr const char* config_text = R"({
    "repeaters": {"default": {"passphrase": "k", "trust": true}},
    "outbound_connections": [{"name": "up", "address": "::1", "port": 1, "radio_id": 7,
        "passphrase": "k", "options": "TS1=*;TS2=9", "unit_calls_enabled": true}],
    "openbridge_connections": [{"name": "trunk", "target_address": "::1", "target_port": 1,
        "local_port": 2, "network_id": 8, "passphrase": "k", "talkgroup_slots": {"8": 2, "9": 1}}]})";

void log_in(Server& server, const Bytes& last_reply, uint16_t id)
{
    const Endpoint from{ .port = id };
    server.receive(from, make_message("RPTL", id), Time());
    const auto salt = static_cast<uint32_t>(read_be(ByteView(last_reply).last(4)));
    server.receive(from, make_message("RPTK", id, login_digest(salt, "k")), Time());
    server.receive(from, make_message("RPTC", id, RepeaterDetails().serialise()), Time());
}

Bytes signed_if_frame(ByteView datagram)
{
    Bytes bytes(datagram.begin(), datagram.end());
    if (datagram.size() == Frame::short_size) {
        constexpr size_t signature_size = 20;
        bytes.resize(Frame::short_size + signature_size);
        HMAC(EVP_sha1(), "k", 1, datagram.data(), datagram.size(), &bytes[Frame::short_size],
             nullptr);
    }
    return bytes;
}

void check_line(LogLevel, const std::string& line)
{
    if (line.find_first_of("\n\x1b") != std::string::npos)
        std::abort();
}

void check_json(std::string_view message)
{
    if (!nlohmann::json::accept(message))
        std::abort();
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const Config config = parse_config(config_text);
    DashboardFeed feed({}, { [] { return true; }, [] { return 0.0; }, check_json });
    Bytes last_reply;
    const auto keep = [&](const Endpoint&, ByteView bytes) {
        last_reply.assign(bytes.begin(), bytes.end());
    };
    Server server(config, {}, { LogLevel::debug, check_line },
                  { keep, [](size_t) {}, [](size_t, ByteView) {} });
    server.add_observer(feed);
    for (uint16_t id = 0; id < 3; id++)
        log_in(server, last_reply, id);
    server.link(trunk).opened("", Time());

    // Each record is a byte for the pause and the sender, a byte for the length, and a datagram.
    Time now;
    for (ByteReader input({ data, size }); !input.empty();) {
        const uint8_t choice = input.u8();
        const ByteView datagram = input.take(input.u8() + (choice & 4 ? 256 : 0));
        now += std::chrono::milliseconds((choice >> 4) * (choice >> 4) * 40);
        server.advance(now);
        server.link(master).opened("", now);
        if ((choice & 8) == 0)
            server.receive({ .port = static_cast<uint16_t>(choice & 3) }, datagram, now);
        else if ((choice & 1) == master)
            server.link(master).receive(datagram, true, now);
        else
            server.link(trunk).receive(signed_if_frame(datagram), true, now);
    }
    server.close(now);
    return 0;
}
