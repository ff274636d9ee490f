// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/peers/link.h"

namespace gr::hamnet70::dmr {

/// One end of an OpenBridge trunk. Each datagram is a short DMRD frame on slot 1 with its
/// HMAC-SHA1. There is no login and no keep-alive, so it counts as connected once it has a socket.
class Trunk final : public Link
{
public:
    Trunk(LinkConfig config, Log log, Callbacks callbacks);

    void opened(const std::string& error, Time now) override;
    void receive(ByteView datagram, bool is_from_peer, Time now) override;
    void send_frame(Frame frame) override;
    void close(Time now) override;
    void advance(Time now) override;
    Counters counters() const override;

private:
    enum Count { frames_in, frames_out, malformed, wrong_source, bad_hmac, not_allowed, counts };

    bool find_key(ByteView datagram);
    void drop(Count cause, std::string_view what);

    std::string_view d_key = d_config.passphrase;
    std::array<uint64_t, counts> d_counts{};
};

} // namespace gr::hamnet70::dmr
