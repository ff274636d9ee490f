// SPDX-License-Identifier: GPL-3.0-or-later
// A HomeBrew server and its router on arbitrary datagrams. Three repeaters are logged in first,
// since a fuzzer would never guess a digest.

#include "dmr/peers/homebrew_server.h"
#include "dmr/routing/router.h"

#include <cstdlib>
#include <sodium/crypto_hash_sha256.h>

using namespace gr::hamnet70;
using namespace gr::hamnet70::dmr;

namespace {

void log_in(HomebrewServer& server, const Bytes& last_reply, uint16_t id)
{
    const Endpoint from{ .port = id };
    server.receive(from, make_reply("RPTL", id), Time());
    Bytes proof = make_reply("RPTK", id);
    proof.resize(8 + crypto_hash_sha256_BYTES);
    crypto_hash_sha256(&proof[8], &last_reply[6], 4); // the passphrase is empty
    server.receive(from, proof, Time());
    Bytes details = make_reply("RPTC", id);
    details.resize(302, ' ');
    server.receive(from, details, Time());
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    const Config config{ .access = { .fallback = Rule() } };
    const Log log{ LogLevel::debug, [](LogLevel, const std::string& line) {
                      if (line.find_first_of("\n\x1b") != std::string::npos)
                          std::abort();
                  } };
    Bytes last_reply;
    Router router(config.timing, log, [](const Event& event) { event.to_json(); });
    HomebrewServer server(
        config, {}, log,
        { .send = [&](const Endpoint&,
                      ByteView bytes) { last_reply.assign(bytes.begin(), bytes.end()); },
          .on_policy = [&](RepeaterId id,
                           const Policy& policy) { router.set_repeater(id, policy); },
          .on_logout = [&](RepeaterId id, Time now) { router.remove_repeater(id, now); },
          .on_frame =
              [&](const Frame& frame, Time now) {
                  for (const RepeaterId target : router.route(frame, now))
                      if (target == frame.repeater_id() || !router.has_repeater(target))
                          std::abort();
              } });
    for (uint16_t id = 0; id < 3; id++)
        log_in(server, last_reply, id);

    Time now;
    for (ByteReader input({ data, size }); !input.empty();) {
        const uint8_t choice = input.u8();
        const size_t length = input.u8() + (choice & 4 ? 256 : 0);
        now += std::chrono::milliseconds((choice >> 3) * (choice >> 3) * 10);
        server.receive({ .port = static_cast<uint16_t>(choice & 3) }, input.take(length), now);
    }
    server.close(now);
    return 0;
}
