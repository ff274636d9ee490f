// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_console.h"

#include "common/text.h"
#include "mesh/security/address.h"
#include "mesh/wire/framing.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>

namespace gr::hamnet70::app {
namespace {

// The lengths of a node hint. A shorter start of a key could be a mistyped callsign.
constexpr size_t min_hex_digits = 6;
constexpr size_t min_base58_digits = 4;

Metadata addressed_to_key(const mesh::PublicKey& key)
{
    return Metadata().set("to", pmt::init_u8vector(key.size(), key.data()));
}

MeshEvent local_outcome(const char* result, int64_t line)
{
    return report_event(Metadata().set_text("result", result), line);
}

} // namespace

MeshConsole::MeshConsole(Settings settings, mesh_node::sptr node, Outlets outlets)
    : d_settings(std::move(settings)),
      d_node(std::move(node)),
      d_outlets(std::move(outlets)),
      d_channels(d_node->channels())
{
}

void MeshConsole::take_line(std::string_view line, Origin origin)
{
    Pending job{ .origin = origin };
    try {
        const auto request =
            origin.client != 0
                ? parse_json_request(line)
                : parse_typed_line(line, { .expects_json = d_settings.json,
                                           .is_private = d_settings.to.has_value() });
        if (!request)
            return;
        job.request = *request;
        carry_out(job);
    } catch (const BadRequest& error) {
        MeshEvent failure = local_outcome("failed", origin.line);
        failure["reason"] = error.reason;
        failure["error"] = error.what();
        answer(job, std::move(failure));
    }
}

void MeshConsole::carry_out(Pending job)
{
    using enum MeshRequest::Kind;
    const MeshRequest& request = job.request;
    if (request.kind == heard)
        return answer(job, heard_event(d_node->stations()));
    if (request.kind == help)
        return answer(job, { { "event", "help" }, { "help", mesh_help } });
    if (request.kind == forget && !d_node->forget(request.to))
        throw BadRequest("unknown_station", "that callsign is not known");
    if (request.kind == forget)
        return answer(job, local_outcome("forgotten", job.origin.line));

    Metadata meta;
    if (request.kind == who) {
        meta.set_flag("who", true);
    } else if (!request.to.empty() || (d_settings.to && request.channel.empty())) {
        meta = request.to.empty() ? addressed_to_key(*d_settings.to) : addressed_to(request.to);
        meta.set_flag("ping", request.kind != send);
        if (d_settings.blind)
            meta.set_integer("channel", 0);
    } else {
        job.channel = request.channel.empty() ? 0 : find_channel(request.channel);
        if (request.text.empty())
            return;
        meta.set_integer("channel", static_cast<int64_t>(*job.channel));
    }
    d_outlets.to_node(make_pdu(meta.set_integer("id", ++d_last_id).set_flag("text", true),
                               mesh::crypto::bytes_of(request.kind == send ? request.text : "")));
    d_pending[d_last_id] = std::move(job);
}

void MeshConsole::take_report(const pmt::pmt_t& dict)
{
    const Metadata report = Metadata::parse(dict).value();
    const auto entry = d_pending.extract(report.integer("id").value_or(0));
    if (!entry)
        return;
    const Pending& job = entry.mapped();
    MeshEvent event = report_event(report, job.origin.line);
    if (job.request.kind == MeshRequest::Kind::trace)
        event["trace"] = true;
    answer(job, std::move(event), true);
    if (job.channel && !report.has("reason"))
        d_outlets.said(*job.channel, job.request.text);
    if (job.request.kind == MeshRequest::Kind::who)
        answer(job, heard_event(d_node->stations()));
}

void MeshConsole::answer(const Pending& job, MeshEvent event, bool to_all)
{
    if (job.origin.client != 0)
        event["client"] = job.origin.client;
    else
        d_any_failed = d_any_failed || event.contains("reason");
    if (!job.request.id.empty())
        event["id"] = MeshEvent::parse(job.request.id);
    if (to_all || job.origin.client == 0)
        d_outlets.to_all(event);
    else
        d_outlets.to_one(job.origin.client, event);
}

Metadata MeshConsole::addressed_to(std::string_view name) const
{
    if (const auto key = mesh::parse_address(name))
        return addressed_to_key(*key);
    // A known callsign comes first, since a key can be made to start like one.
    if (!d_node->knows(std::string(name))) {
        const auto keys = keys_starting_with(name);
        if (keys.size() > 1)
            throw BadRequest("ambiguous_station", "give more of the address");
        if (!keys.empty())
            return addressed_to_key(keys.front());
    }
    if (!mesh::parse_callsign(name))
        throw BadRequest("unknown_station",
                         "that is neither a callsign nor the start of a known address");
    return Metadata().set_text("call", name);
}

size_t MeshConsole::find_channel(std::string_view name) const
{
    if (const auto found = std::ranges::find(d_channels, to_lower(name)); found != d_channels.end())
        return static_cast<size_t>(found - d_channels.begin());
    for (size_t channel = 0; channel < d_channels.size(); ++channel) {
        if (name == std::to_string(channel))
            return channel;
    }
    throw BadRequest("unknown_channel", "join it with --channel, or send such a text with /say");
}

std::vector<mesh::PublicKey> MeshConsole::keys_starting_with(std::string_view start) const
{
    std::set<mesh::PublicKey> known(d_settings.peers.begin(), d_settings.peers.end());
    for (const mesh_station& station : d_node->stations()) {
        if (const auto key = mesh::parse_key(station.key))
            known.insert(*key);
    }
    std::vector<mesh::PublicKey> keys;
    for (const mesh::PublicKey& key : known) {
        if ((start.size() >= min_hex_digits && to_hex(key).starts_with(to_lower(start))) ||
            (start.size() >= min_base58_digits && mesh::address_text(key).starts_with(start)))
            keys.push_back(key);
    }
    return keys;
}

} // namespace gr::hamnet70::app
