// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/peers/homebrew_server.h"

#include "common/text.h"

#include <fmt/format.h>
#include <sodium/utils.h>
#include <stdexcept>
#include <utility>

namespace gr::hamnet70::dmr {
namespace {

bool proves(const Digest& digest, uint32_t salt, const Rule& rule)
{
    const Digest expected = login_digest(salt, rule.passphrase);
    return sodium_memcmp(expected.data(), digest.data(), digest.size()) == 0;
}

std::string describe(const Ban& ban)
{
    return fmt::format("blacklisted by '{}': {}", ban.name, ban.reason);
}

/// For a hotspot that is refused while its owner's id has a pattern.
std::string hint_at_extensions(const Access& access, RepeaterId id)
{
    for (const Rule& rule : access.patterns)
        if (has_seven_digits(id / 100) && rule.match.lists(id / 100) && !rule.match.matches(id, ""))
            return fmt::format("; pattern '{}' covers {} but not its extensions", rule.name,
                               id / 100);
    return "";
}

Policy configured_policy(const Session& session)
{
    Policy policy = session.rule->policy;
    if (const std::string& slots = session.details.slots; slots >= "1" && slots <= "4")
        policy.has_slots = static_cast<Slots>(slots[0] - '0');
    return policy;
}

} // namespace

HomebrewServer::HomebrewServer(const Config& config, const Seed& seed, Log log, Callbacks callbacks)
    : d_log(std::move(log)),
      d_callbacks(std::move(callbacks)),
      d_pending(seed),
      d_sessions(config.timing.ping_timeout)
{
    reconfigure(config, Time());
}

void HomebrewServer::reconfigure(const Config& config, Time now)
{
    d_access = std::make_shared<const Access>(config.access);
    d_max_missed_pings = config.timing.max_missed_pings;
    d_sessions.set_lifetime(config.timing.ping_timeout);
    d_own_ids.clear();
    for (const LinkConfig& link : config.links)
        if (link.kind == LinkKind::outbound)
            d_own_ids.push_back(link.id);

    for (auto next = d_sessions.entries().begin(); next != d_sessions.entries().end();) {
        Session& session = *d_sessions.find((next++)->key);
        if (const auto refusal = take_new_rule(session)) {
            d_callbacks.send(session.endpoint, make_message("MSTNAK", session.id));
            log_out(session, *refusal, now);
        }
    }
}

/// Says why not, if it may not stay.
std::optional<std::string> HomebrewServer::take_new_rule(Session& session)
{
    if (const Ban* ban = d_access->ban_for(session.id, session.details.callsign))
        return describe(*ban);
    const Rule* rule = d_access->rule_for(session.id, session.details.callsign);
    if (rule == nullptr || std::ranges::count(d_own_ids, session.id) > 0)
        return "the config no longer admits it";
    if (rule->passphrase != session.rule->passphrase)
        return "its passphrase has changed";
    session.rule = { d_access, rule };
    Policy policy = configured_policy(session);
    if (session.options)
        policy = apply_options(*session.options, policy, rule->trusted).policy;
    if (std::exchange(session.policy, policy) != policy)
        d_callbacks.on_new_rule(session);
    return std::nullopt;
}

void HomebrewServer::receive(const Endpoint& from, ByteView datagram, Time now)
{
    advance(now);
    if (const auto frame = Frame::parse(datagram))
        return take_frame(from, *frame, now);
    const auto request = Request::parse(datagram);
    if (!request)
        d_counts[malformed]++;
    else if (request->kind == Request::Kind::login)
        begin_login(from, request->id, now);
    else if (request->kind == Request::Kind::authenticate)
        authenticate(from, *request, now);
    else if (request->kind == Request::Kind::configuration)
        configure(from, *request, now);
    else if (request->kind == Request::Kind::gateway_greeting)
        advise_gateway_user(from, request->id, now);
    else
        serve_session(from, *request, now);
}

void HomebrewServer::take_frame(const Endpoint& from, const Frame& frame, Time now)
{
    const RepeaterId id = frame.repeater_id();
    if (hear(from, id, now) != nullptr) {
        d_counts[frames_in]++;
        d_callbacks.on_frame(frame, now);
    } else if (d_pending.take_reminder(from, id, now)) {
        // Most often a NAT has given the hotspot another port, and it cannot know.
        d_callbacks.send(from, make_message("MSTNAK", id));
        if (const Session* session = d_sessions.find(id);
            session != nullptr && may_log_stranger(now))
            d_log(LogLevel::warning,
                  "Repeater {} sends from {} but logged in from {}, and is told to log in again",
                  id, from.to_string(), session->endpoint.to_string());
    }
}

/// The repeater's session, kept alive, if it logged in from there.
Session* HomebrewServer::hear(const Endpoint& from, RepeaterId id, Time now)
{
    Session* session = d_sessions.find(id);
    if (session == nullptr || session->endpoint != from) {
        d_counts[not_logged_in]++;
        return nullptr;
    }
    d_sessions.touch(id, now);
    if (std::exchange(session->missed_pings, 0) > 0)
        d_callbacks.on_missed_pings(*session);
    return session;
}

void HomebrewServer::begin_login(const Endpoint& from, RepeaterId id, Time now)
{
    const PendingLogins::Login* login = d_pending.begin(from, id, now);
    if (login == nullptr)
        d_counts[rate_limited]++;
    else if (const Ban* ban = d_access->ban_for(id, ""))
        refuse(from, id, describe(*ban), now);
    else if (std::find(d_own_ids.begin(), d_own_ids.end(), id) != d_own_ids.end())
        refuse(from, id, "its id is the radio_id of one of our outbound links", now);
    else
        d_callbacks.send(from, make_message("RPTACK", login->salt));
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
    Digest digest{};
    std::copy(request.body.begin(), request.body.end(), digest.begin());
    // The callsign comes only with the next step, so here any passphrase that it could need will
    // do.
    const auto rules = d_access->possible_rules(request.id);
    if (std::none_of(rules.begin(), rules.end(),
                     [&](const Rule* rule) { return proves(digest, login->salt, *rule); })) {
        d_pending.note_wrong_guess(from, now);
        const char* reason =
            rules.empty() ? "no pattern matches and there is no default" : "wrong passphrase";
        return refuse(from, request.id, reason + hint_at_extensions(*d_access, request.id), now);
    }
    login->digest = digest;
    d_callbacks.send(from, make_message("RPTACK", request.id));
}

void HomebrewServer::configure(const Endpoint& from, const Request& request, Time now)
{
    const RepeaterId id = request.id;
    const PendingLogins::Login* login = d_pending.find(from, id);
    if (login == nullptr && hear(from, id, now) != nullptr) // our acknowledgement was lost
        return d_callbacks.send(from, make_message("RPTACK", id));
    if (login == nullptr || !login->digest)
        return refuse(from, id, "it has not authenticated", now);

    RepeaterDetails details = RepeaterDetails::parse(request);
    const std::string callsign = details.callsign = to_upper(details.callsign);
    if (const Ban* ban = d_access->ban_for(id, callsign))
        return refuse(from, id, describe(*ban), now);
    const Rule* rule = d_access->rule_for(id, callsign);
    if (rule == nullptr || !proves(*login->digest, login->salt, *rule))
        return refuse(from, id, "wrong passphrase for callsign " + printable(callsign), now);
    if (const Session* before = d_sessions.find(id))
        log_out(*before, "logged in again", now);
    if (d_sessions.size() == max_repeaters)
        return refuse(from, id, "the server is full", now);

    d_pending.finish(from, id);
    Session& session =
        d_sessions.touch(id, now) = { id, from, { d_access, rule }, std::move(details) };
    session.policy = configured_policy(session);
    d_counts[logins]++;
    d_log(LogLevel::info, "Repeater {} ({}) logged in from {} under '{}'", id, printable(callsign),
          from.to_string(), rule->name);
    d_callbacks.on_policy(session);
    d_callbacks.send(from, make_message("RPTACK", id));
}

void HomebrewServer::serve_session(const Endpoint& from, const Request& request, Time now)
{
    using enum Request::Kind;
    Session* session = hear(from, request.id, now);
    if (request.kind == close && session != nullptr)
        log_out(*session, "closed", now);
    else if (request.kind == close || request.kind == information)
        return; // a refusal would make a client drop the login that it is in the middle of
    else if (session == nullptr)
        d_callbacks.send(from, make_message("MSTNAK", request.id));
    else if (request.kind == ping)
        d_callbacks.send(from, make_message("MSTPONG", request.id));
    else
        set_options(*session, request);
}

void HomebrewServer::set_options(Session& session, const Request& request)
{
    // A refusal would make the repeater log in again, only to send the same.
    d_callbacks.send(session.endpoint, make_message("RPTACK", session.id));
    Options options;
    try {
        options = Options::parse(request.text(0, request.body.size()));
    } catch (const std::invalid_argument& error) {
        return d_log(LogLevel::warning,
                     "Repeater {}: its options cannot be read, and none is applied: {}", session.id,
                     error.what());
    }
    auto [policy, refusals] =
        apply_options(options, configured_policy(session), session.rule->trusted);
    const size_t translated = policy.translation.by_local().size();
    d_log(LogLevel::info, "Repeater {} carries TS1 {} and TS2 {}{}{}", session.id,
          policy.slots[0].to_string(), policy.slots[1].to_string(),
          translated > 0 ? fmt::format(", {} of them translated", translated) : "",
          policy.source ? fmt::format(", and calls as {}", *policy.source) : "");
    if (!options.ignored_keys.empty())
        d_log(LogLevel::info, "Repeater {}: options that mean nothing here are ignored: {}",
              session.id, fmt::join(options.ignored_keys, ", "));
    if (!refusals.empty())
        d_log(LogLevel::warning, "Repeater {}: some of its options are not allowed: {}", session.id,
              fmt::join(refusals, "; "));
    session.policy = std::move(policy);
    session.options = std::move(options);
    d_callbacks.on_policy(session);
}

void HomebrewServer::refuse(const Endpoint& from, RepeaterId id, std::string_view reason, Time now)
{
    d_pending.finish(from, id);
    d_counts[refused_logins]++;
    d_callbacks.send(from, make_message("MSTNAK", id));
    if (may_log_stranger(now))
        d_log(LogLevel::warning, "Login of repeater {} from {} refused: {}", id, from.to_string(),
              reason);
}

void HomebrewServer::advise_gateway_user(const Endpoint& from, RepeaterId id, Time now)
{
    d_counts[malformed]++;
    if (d_gateway_lines.admits(std::to_string(id), now) && may_log_stranger(now))
        d_log(LogLevel::warning,
              "Repeater {} at {} expects a gateway here, and does not log in. Put DMRGateway in "
              "between, or set Type=Direct under [DMR Network] in an MMDVMHost that has it",
              id, from.to_string());
}

void HomebrewServer::log_out(const Session& session, std::string_view reason, Time now)
{
    const RepeaterId id = session.id;
    d_log(LogLevel::info, "Repeater {} logged out: {}", id, reason);
    d_callbacks.on_logout(session, reason, now);
    d_sessions.erase(id);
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
        d_callbacks.send(session.value.endpoint, make_message("MSTCL", session.key));
        log_out(session.value, "the server is closing", now);
    }
}

void HomebrewServer::advance(Time now)
{
    d_pending.advance(now);
    while (d_sessions.next_expiry() <= now) {
        Session& silent =
            d_sessions.touch(d_sessions.entries().front().key, d_sessions.next_expiry());
        if (++silent.missed_pings < d_max_missed_pings) {
            d_callbacks.on_missed_pings(silent);
            continue;
        }
        d_counts[timeouts]++;
        d_callbacks.send(silent.endpoint, make_message("MSTNAK", silent.id));
        log_out(silent, "timed out", now);
    }
}

void HomebrewServer::for_each_session(const std::function<void(const Session&)>& visit) const
{
    for (const auto& entry : d_sessions.entries())
        visit(entry.value);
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
