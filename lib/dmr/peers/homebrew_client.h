// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/peers/link.h"

namespace gr::hamnet70::dmr {

/// The repeater's side of the HomeBrew protocol: logs in to a master, keeps the login alive, and
/// tries again with growing pauses when it is lost.
class HomebrewClient final : public Link
{
public:
    HomebrewClient(LinkConfig config, Duration ping_interval, Log log, Callbacks callbacks);

    void opened(const std::string& error, Time now) override;
    void receive(ByteView datagram, bool is_from_peer, Time now) override;
    void send_frame(Frame frame) override;
    void close(Time now) override;
    void advance(Time now) override;
    Counters counters() const override;

private:
    /// What it waits for.
    enum class Step { pause, socket, salt, authentication, configuration, nothing };
    enum Count {
        frames_in,
        frames_out,
        logins,
        failures,
        malformed,
        wrong_source,
        not_logged_in,
        counts
    };

    void take_acknowledgement(ByteView body, Time now);
    void ask(Step step, std::string_view tag, ByteView body, Time now);
    void keep_alive(Time now);
    void send_options();
    void give_up(const std::string& problem, Time now);
    std::string refusal() const;

    const Duration d_ping_interval;
    Step d_step = Step::pause;
    Duration d_pause;
    uint32_t d_salt = 0;
    int d_unanswered_pings = 0;
    int d_options_to_send = 0;
    std::array<uint64_t, counts> d_counts{};
};

} // namespace gr::hamnet70::dmr
