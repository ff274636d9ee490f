// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/peers/homebrew_client.h"

namespace gr::hamnet70::dmr {
namespace {

/// A step of the login is not repeated, because masters differ in what they make of that.
constexpr Duration step_timeout = seconds(3);
constexpr Duration first_pause = seconds(1);
constexpr Duration longest_pause = seconds(30);
constexpr int max_unanswered_pings = 3;
/// Not every master acknowledges options.
constexpr int options_tries = 3;

} // namespace

HomebrewClient::HomebrewClient(LinkConfig config,
                               Duration ping_interval,
                               Log log,
                               Callbacks callbacks)
    : Link(std::move(config), std::move(log), std::move(callbacks)),
      d_ping_interval(ping_interval),
      d_pause(first_pause)
{
}

void HomebrewClient::advance(Time now)
{
    if (now < d_deadline)
        return;
    if (d_step == Step::pause) {
        d_step = Step::socket;
        d_deadline = never;
        d_callbacks.open();
    } else if (d_step == Step::nothing) {
        keep_alive(now);
    } else {
        give_up("no answer to the login", now);
    }
}

void HomebrewClient::opened(const std::string& error, Time now)
{
    if (d_step != Step::socket)
        return;
    if (error.empty())
        ask(Step::salt, "RPTL", {}, now);
    else
        give_up(error, now);
}

void HomebrewClient::ask(Step step, std::string_view tag, ByteView body, Time now)
{
    d_step = step;
    d_deadline = now + step_timeout;
    d_callbacks.send(make_message(tag, d_config.id, body));
}

void HomebrewClient::receive(ByteView datagram, bool is_from_peer, Time now)
{
    const std::string_view text = as_text(datagram);
    // HBlink4 leaves the source's repeater id in the frames, and has none in MSTCL.
    const auto frame = Frame::parse(datagram);
    if (!is_from_peer) {
        d_counts[wrong_source]++;
    } else if (d_step == Step::pause || d_step == Step::socket ||
               (frame && d_step != Step::nothing)) {
        d_counts[not_logged_in]++;
    } else if (frame) {
        d_counts[frames_in]++;
        d_callbacks.on_frame(*frame, now);
    } else if (text.starts_with("RPTACK")) {
        take_acknowledgement(datagram.subspan(6), now);
    } else if (text.starts_with("MSTPONG")) {
        d_unanswered_pings = 0;
        if (d_step == Step::nothing) // only now, or a master that lets us in and out gets no rest
            d_pause = first_pause;
    } else if (text.starts_with("MSTNAK")) {
        give_up(refusal(), now);
    } else if (text.starts_with("MSTCL")) {
        give_up("the master has closed", now);
    } else if (!text.starts_with("RPTSBKN")) { // a request for a beacon, which needs a transmitter
        d_counts[malformed]++;
    }
}

void HomebrewClient::take_acknowledgement(ByteView body, Time now)
{
    const auto value = ByteReader(body).u32();
    if (d_step == Step::salt && body.size() < 4) {
        d_counts[malformed]++;
    } else if (d_step == Step::salt) {
        d_salt = value;
        ask(Step::authentication, "RPTK", login_digest(d_salt, d_config.passphrase), now);
    } else if (d_step == Step::authentication) {
        if (value != d_salt || value == d_config.id) // else the salt has come twice
            ask(Step::configuration, "RPTC", d_config.outbound.details.serialise(), now);
    } else if (d_step == Step::configuration) {
        d_step = Step::nothing;
        d_deadline = now + d_ping_interval;
        d_unanswered_pings = 0;
        d_options_to_send = d_config.outbound.options.empty() ? 0 : options_tries;
        d_counts[logins]++;
        send_options();
        set_state(LinkState::connected, "", now);
    } else {
        d_options_to_send = 0;
    }
}

void HomebrewClient::send_options()
{
    if (d_options_to_send > 0) {
        d_options_to_send--;
        d_callbacks.send(make_message("RPTO", d_config.id, as_bytes(d_config.outbound.options)));
    }
}

void HomebrewClient::keep_alive(Time now)
{
    if (d_unanswered_pings++ == max_unanswered_pings) {
        d_callbacks.send(make_message("RPTCL", d_config.id));
        return give_up("no answer to three pings", now);
    }
    d_deadline = now + d_ping_interval;
    send_options();
    d_callbacks.send(make_message("RPTPING", d_config.id));
}

std::string HomebrewClient::refusal() const
{
    return d_step == Step::salt             ? "the master refuses this radio_id"
           : d_step == Step::authentication ? "the master refuses the passphrase or the radio_id"
           : d_step == Step::configuration  ? "the master refuses the callsign or other details"
                                            : "the master has dropped the login";
}

void HomebrewClient::give_up(const std::string& problem, Time now)
{
    const bool was_connected = d_step == Step::nothing;
    d_counts[failures]++;
    d_step = Step::pause;
    d_deadline = now + d_pause;
    d_pause = std::min(2 * d_pause, longest_pause);
    set_state(was_connected ? LinkState::disconnected : LinkState::failed, problem, now);
}

void HomebrewClient::send_frame(Frame frame)
{
    d_counts[d_step == Step::nothing ? frames_out : not_logged_in]++;
    frame.set_repeater_id(d_config.id);
    if (d_step == Step::nothing)
        d_callbacks.send(frame.bytes());
}

void HomebrewClient::close(Time now)
{
    if (d_step == Step::nothing) {
        d_callbacks.send(make_message("RPTCL", d_config.id));
        set_state(LinkState::disconnected, closing, now);
    }
    d_step = Step::pause;
    d_pause = first_pause;
    d_deadline = now;
}

Link::Counters HomebrewClient::counters() const
{
    return { { "frames_in", d_counts[frames_in] },
             { "frames_out", d_counts[frames_out] },
             { "logins", d_counts[logins] },
             { "failures", d_counts[failures] },
             { "malformed", d_counts[malformed] },
             { "wrong_source", d_counts[wrong_source] },
             { "not_logged_in", d_counts[not_logged_in] } };
}

} // namespace gr::hamnet70::dmr
