// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/peers/homebrew_server.h"

#include "common/text.h"
#include "dmr/routing/router.h"

#include <sodium/crypto_hash_sha256.h>
#include <sodium/utils.h>

namespace gr::hamnet70::dmr {
namespace {

/// Whether the digest is SHA-256 of the salt and the passphrase.
bool proves(const PendingLogins::Digest& digest, uint32_t salt, const Rule& rule)
{
    Bytes salted;
    append_be(salted, salt, 4);
    salted.insert(salted.end(), rule.passphrase.begin(), rule.passphrase.end());
    PendingLogins::Digest expected{};
    crypto_hash_sha256(expected.data(), salted.data(), salted.size());
    return sodium_memcmp(expected.data(), digest.data(), digest.size()) == 0;
}

std::string describe(const Ban& ban)
{
    return fmt::format("blacklisted by '{}': {}", ban.name, ban.reason);
}

} // namespace

HomebrewServer::HomebrewServer(const Config& config, const Seed& seed, Log log, Callbacks callbacks)
    : d_access(config.access),
      d_log(std::move(log)),
      d_callbacks(std::move(callbacks)),
      d_pending(seed),
      d_sessions(config.timing.ping_timeout)
{
}

void HomebrewServer::receive(const Endpoint& from, ByteView datagram, Time now)
{
    advance(now);
    if (const auto frame = Frame::parse(datagram)) {
        if (hear(from, frame->repeater_id(), now) != nullptr) {
            d_counts[frames_in]++;
            d_callbacks.on_frame(*frame, now);
        }
        return;
    }
    const auto request = Request::parse(datagram);
    if (!request)
        d_counts[malformed]++;
    else if (request->kind == Request::Kind::login)
        begin_login(from, request->id, now);
    else if (request->kind == Request::Kind::authenticate)
        authenticate(from, *request, now);
    else if (request->kind == Request::Kind::configuration)
        configure(from, *request, now);
    else
        serve_session(from, *request, now);
}

/// The repeater's session, kept alive, if it logged in from there.
HomebrewServer::Session* HomebrewServer::hear(const Endpoint& from, RepeaterId id, Time now)
{
    const Session* session = d_sessions.find(id);
    if (session != nullptr && session->endpoint == from)
        return &d_sessions.touch(id, now);
    d_counts[not_logged_in]++;
    return nullptr;
}

void HomebrewServer::begin_login(const Endpoint& from, RepeaterId id, Time now)
{
    const PendingLogins::Login* login = d_pending.begin(from, id, now);
    if (login == nullptr)
        d_counts[rate_limited]++;
    else if (const Ban* ban = d_access.ban_for(id, ""))
        refuse(from, id, describe(*ban), now);
    else
        d_callbacks.send(from, make_reply("RPTACK", login->salt));
}

void HomebrewServer::authenticate(const Endpoint& from, const Request& request, Time now)
{
    PendingLogins::Login* login = d_pending.find(from, request.id);
    if (login == nullptr)
        return refuse(from, request.id, "it has not asked for a salt", now);
    if (!d_pending.may_guess(from, now)) {
        d_counts[rate_limited]++;
        return;
    }
    PendingLogins::Digest digest{};
    std::copy(request.body.begin(), request.body.end(), digest.begin());
    // The callsign comes only with the next step, so here any passphrase that it could need will
    // do.
    const auto rules = d_access.possible_rules(request.id);
    if (std::none_of(rules.begin(), rules.end(),
                     [&](const Rule* rule) { return proves(digest, login->salt, *rule); })) {
        d_pending.note_wrong_guess(from, now);
        return refuse(
            from, request.id,
            rules.empty() ? "no pattern matches and there is no default" : "wrong passphrase", now);
    }
    login->digest = digest;
    d_callbacks.send(from, make_reply("RPTACK", request.id));
}

void HomebrewServer::configure(const Endpoint& from, const Request& request, Time now)
{
    const RepeaterId id = request.id;
    const PendingLogins::Login* login = d_pending.find(from, id);
    if (login == nullptr && hear(from, id, now) != nullptr) // our acknowledgement was lost
        return d_callbacks.send(from, make_reply("RPTACK", id));
    if (login == nullptr || !login->digest)
        return refuse(from, id, "it has not authenticated", now);

    const std::string callsign = to_upper(request.text(0, 8));
    if (const Ban* ban = d_access.ban_for(id, callsign))
        return refuse(from, id, describe(*ban), now);
    const Rule* rule = d_access.rule_for(id, callsign);
    if (rule == nullptr || !proves(*login->digest, login->salt, *rule))
        return refuse(from, id, "wrong passphrase for callsign " + printable(callsign), now);
    if (d_sessions.find(id) != nullptr)
        log_out(id, "logged in again", now);
    if (d_sessions.size() == max_repeaters)
        return refuse(from, id, "the server is full", now);

    d_pending.finish(from, id);
    d_sessions.touch(id, now) = { from, rule };
    d_counts[logins]++;
    d_log(LogLevel::info, "Repeater {} ({}) logged in from {} under '{}'", id, printable(callsign),
          from.to_string(), rule->name);
    if (d_callbacks.on_login)
        d_callbacks.on_login(id, callsign);
    d_callbacks.on_policy(id, rule->policy);
    d_callbacks.send(from, make_reply("RPTACK", id));
}

void HomebrewServer::serve_session(const Endpoint& from, const Request& request, Time now)
{
    using enum Request::Kind;
    const Session* session = hear(from, request.id, now);
    if (request.kind == close && session != nullptr)
        log_out(request.id, "closed", now);
    else if (request.kind == close || request.kind == information)
        return; // a refusal would make a client drop the login that it is in the middle of
    else if (session == nullptr)
        d_callbacks.send(from, make_reply("MSTNAK", request.id));
    else if (request.kind == ping)
        d_callbacks.send(from, make_reply("MSTPONG", request.id));
    else
        set_options(*session, request);
}

void HomebrewServer::set_options(const Session& session, const Request& request)
{
    // The text itself is not logged: other networks have users put a password in it.
    const auto [policy, refused] = apply_options(request.text(0, request.body.size()),
                                                 session.rule->policy, session.rule->trusted);
    d_log(LogLevel::info, "Repeater {} carries TS1 {} and TS2 {}", request.id,
          policy.slots[0].to_string(), policy.slots[1].to_string());
    if (refused > 0)
        d_log(
            LogLevel::warning,
            "Repeater {}: {} of its options are not allowed by the config, or ask for translation",
            request.id, refused);
    d_callbacks.on_policy(request.id, policy);
    d_callbacks.send(session.endpoint, make_reply("RPTACK", request.id));
}

void HomebrewServer::refuse(const Endpoint& from, RepeaterId id, std::string_view reason, Time now)
{
    d_pending.finish(from, id);
    d_counts[refused_logins]++;
    d_callbacks.send(from, make_reply("MSTNAK", id));
    // Strangers get one line a second after the first twenty, so that they cannot fill the disk.
    if (d_log_quiet_at < now + seconds(20)) {
        d_log_quiet_at = std::max(d_log_quiet_at, now) + seconds(1);
        d_log(LogLevel::warning, "Login of repeater {} from {} refused: {}", id, from.to_string(),
              reason);
    }
}

void HomebrewServer::log_out(RepeaterId id, std::string_view reason, Time now)
{
    d_sessions.erase(id);
    d_log(LogLevel::info, "Repeater {} logged out: {}", id, reason);
    d_callbacks.on_logout(id, now);
}

void HomebrewServer::send_frame(Frame frame, RepeaterId to)
{
    const Session* session = d_sessions.find(to);
    d_counts[session != nullptr ? frames_out : not_logged_in]++;
    frame.set_repeater_id(to);
    if (session != nullptr)
        d_callbacks.send(session->endpoint, frame.bytes());
}

void HomebrewServer::close(Time now)
{
    while (d_sessions.size() > 0) {
        const auto session = d_sessions.pop_oldest();
        d_callbacks.send(session.value.endpoint, make_reply("MSTCL", session.key));
        log_out(session.key, "the server is closing", now);
    }
}

void HomebrewServer::advance(Time now)
{
    d_pending.advance(now);
    while (const auto silent = d_sessions.pop_expired(now)) {
        d_counts[timeouts]++;
        d_callbacks.send(silent->value.endpoint, make_reply("MSTNAK", silent->key));
        log_out(silent->key, "timed out", now);
    }
}

std::map<std::string, uint64_t> HomebrewServer::counters() const
{
    return { { "repeaters", d_sessions.size() },
             { "pending_logins", d_pending.size() },
             { "frames_in", d_counts[frames_in] },
             { "frames_out", d_counts[frames_out] },
             { "logins", d_counts[logins] },
             { "refused_logins", d_counts[refused_logins] },
             { "rate_limited", d_counts[rate_limited] },
             { "timeouts", d_counts[timeouts] },
             { "malformed", d_counts[malformed] },
             { "not_logged_in", d_counts[not_logged_in] } };
}

} // namespace gr::hamnet70::dmr
