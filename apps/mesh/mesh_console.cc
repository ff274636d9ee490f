// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_console.h"

#include "common/text.h"
#include "mesh/security/address.h"
#include "mesh/wire/framing.h"

#include <algorithm>
#include <set>
#include <utility>

namespace gr::hamnet70::app {
namespace {

// The lengths of a node hint. A shorter start of a key could be a mistyped callsign.
constexpr size_t min_hex_digits = 6;
constexpr size_t min_base58_digits = 4;

} // namespace

MeshConsole::MeshConsole(Settings settings, mesh_node::sptr node)
    : d_settings(std::move(settings)),
      d_node(std::move(node)),
      d_channels(d_node->channels()),
      d_printer({ .json = d_settings.json, .name_channels = d_channels.size() > 1 })
{
}

std::optional<pmt::pmt_t> MeshConsole::compose(std::string_view line)
{
    ++d_lines;
    if (line.starts_with("\xEF\xBB\xBF"))
        line.remove_prefix(3);
    line = trim(line);
    const std::string_view word = line.substr(0, line.find_first_of(" \t"));
    const std::string_view rest = trim(line.substr(word.size()));
    if (line.empty() || run_locally(word, rest))
        return std::nullopt;

    if (word == "/who")
        return submit(Metadata().set_flag("who", true), Kind::who, {});
    if (word == "/ping" || word == "/trace")
        return to_station(rest.substr(rest.starts_with('@') ? 1 : 0),
                          word == "/ping" ? Kind::ping : Kind::trace, {});
    if (word.starts_with('@'))
        return to_station(word.substr(1), Kind::message, rest);
    // What is piped to one node must not reach a channel because it starts with a #.
    if (d_settings.to)
        return to_key(*d_settings.to, Kind::message, line);
    if (word.starts_with('#') && word.size() > 1) {
        const auto channel = find_channel(word.substr(1));
        if (channel && rest.empty())
            return std::nullopt;
        if (channel)
            return submit(Metadata().set_integer("channel", static_cast<int64_t>(*channel)),
                          Kind::message, rest);
        // Nor must a mistyped name send a line to another channel.
        if (d_channels.size() > 1)
            return fail("unknown_channel");
    }
    return submit({}, Kind::message, line);
}

void MeshConsole::print_report(const pmt::pmt_t& dict)
{
    const Metadata report = Metadata::parse(dict).value();
    const auto entry = d_pending.extract(report.integer("id").value());
    const Kind kind = entry ? entry.mapped() : Kind::message;
    d_any_failed = d_any_failed || report.has("reason");
    d_printer.report(report, kind == Kind::trace);
    if (kind == Kind::who)
        d_printer.stations(d_node->stations());
}

bool MeshConsole::run_locally(std::string_view word, std::string_view argument)
{
    if (word == "/heard")
        d_printer.stations(d_node->stations());
    else if (word == "/help")
        d_printer.help(help);
    else if (word != "/forget")
        return false;
    else if (d_node->forget(std::string(argument)))
        d_printer.outcome(d_lines, "forgotten");
    else
        fail("unknown_station");
    return true;
}

std::optional<pmt::pmt_t>
MeshConsole::to_station(std::string_view name, Kind kind, std::string_view text)
{
    if (const auto key = mesh::parse_address(name))
        return to_key(*key, kind, text);
    // A known callsign comes first, since a key can be made to start like one.
    if (!d_node->knows(std::string(name))) {
        const auto keys = keys_starting_with(name);
        if (keys.size() > 1)
            return fail("ambiguous_station");
        if (!keys.empty())
            return to_key(keys.front(), kind, text);
    }
    if (!mesh::parse_callsign(name))
        return fail("unknown_station");
    return to_node(Metadata().set_text("call", name), kind, text);
}

std::optional<pmt::pmt_t>
MeshConsole::to_key(const mesh::PublicKey& key, Kind kind, std::string_view text)
{
    return to_node(Metadata().set("to", pmt::init_u8vector(key.size(), key.data())), kind, text);
}

std::optional<pmt::pmt_t> MeshConsole::to_node(Metadata meta, Kind kind, std::string_view text)
{
    if (d_settings.blind)
        meta.set_integer("channel", 0);
    return submit(meta.set_flag("ping", kind != Kind::message), kind, text);
}

pmt::pmt_t MeshConsole::submit(Metadata meta, Kind kind, std::string_view text)
{
    d_pending[d_lines] = kind;
    return make_pdu(meta.set_integer("id", d_lines).set_flag("text", true),
                    mesh::crypto::bytes_of(text));
}

std::nullopt_t MeshConsole::fail(std::string_view reason)
{
    d_any_failed = true;
    d_printer.outcome(d_lines, "failed", reason);
    return std::nullopt;
}

std::optional<size_t> MeshConsole::find_channel(std::string_view name) const
{
    if (const auto found = std::ranges::find(d_channels, to_lower(name)); found != d_channels.end())
        return static_cast<size_t>(found - d_channels.begin());
    for (size_t channel = 0; channel < d_channels.size(); ++channel) {
        if (name == std::to_string(channel))
            return channel;
    }
    return std::nullopt;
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
