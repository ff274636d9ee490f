// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_console.h"

#include "blocks/common/pdu.h"
#include "cli/units.h"
#include "common/text.h"
#include "io/file/file_descriptor.h"
#include "mesh/security/keys.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

using Json = nlohmann::ordered_json;

/// A shorter start of a key could be a mistyped callsign.
constexpr size_t min_key_digits = 6;

void print_line(const std::string& line)
{
    if (std::puts(line.c_str()) < 0 || std::fflush(stdout) != 0)
        io::throw_errno("cannot write to standard output");
}

std::string readable(const Json& message)
{
    const std::string type = message["type"];
    const std::string where = type == "broadcast"   ? "to all"
                              : type == "multicast" ? "on channel " + message["channel"].dump()
                                                    : "to us";
    const unsigned repeaters = message["repeaters"];
    const std::string path = repeaters == 0 ? "direct" : counted(repeaters, "repeater");
    const std::string payload = message.value("payload", "");
    const std::string content =
        message.value("text", payload.empty() ? "(beacon)" : "(data) " + payload);
    return fmt::format("{} {} {} ({}, {:.0f} dB): {}", message.value("callsign", "-"),
                       message.value("from", "").substr(0, 8), where, path,
                       message.value("esn0_db", 0.0), content);
}

} // namespace

void MeshConsole::add_station(const std::string& key, const std::string& callsign)
{
    if (d_callsigns.size() < max_stations || d_callsigns.contains(key))
        d_callsigns[to_lower(key)] = callsign;
}

std::optional<pmt::pmt_t> MeshConsole::compose(std::string_view line)
{
    ++d_lines;
    if (line.starts_with("\xEF\xBB\xBF"))
        line.remove_prefix(3);
    line = trim(line);
    if (line.empty())
        return std::nullopt;

    std::string to = d_settings.to;
    if (line.starts_with('@')) {
        const size_t end = std::min(line.find_first_of(" \t"), line.size());
        const auto [key, failure] = resolve(line.substr(1, end - 1));
        if (failure != nullptr) {
            print_outcome(d_lines, "failed", failure, 0);
            return std::nullopt;
        }
        to = key;
        line = trim(line.substr(end));
    }

    Metadata meta;
    meta.set_integer("id", d_lines).set_flag("text", true);
    if (const auto key = mesh::parse_key(to))
        meta.set("to", pmt::init_u8vector(key->size(), key->data()));
    if (d_settings.blind)
        meta.set_integer("channel", 0);
    ++d_pending;
    return make_pdu(meta, mesh::crypto::bytes_of(line));
}

void MeshConsole::print_received(const pmt::pmt_t& pdu)
{
    const auto [meta, data] = parse_pdu(pdu).value();
    const Bytes from = pmt::u8vector_elements(meta.get("from"));
    const auto callsign = meta.text("callsign");
    if (from.size() == mesh::public_key_size)
        add_station(to_hex(from), callsign.value_or(""));

    Json message{ { "event", "received" },
                  { "type", meta.text("type").value() },
                  { "from", to_hex(from) } };
    if (callsign)
        message["callsign"] = *callsign;
    for (const char* key : { "channel", "repeaters" }) {
        if (const auto value = meta.integer(key))
            message[key] = *value;
    }
    for (const char* key : { "esn0_db", "rssi_dbm" }) {
        if (const auto value = meta.number(key))
            message[key] = std::round(10 * *value) / 10;
    }
    if (meta.flag("text").value())
        message["text"] = printable(std::string(data.begin(), data.end()));
    else
        message["payload"] = to_hex(data);
    print_line(d_settings.json ? message.dump() : readable(message));
}

void MeshConsole::print_report(const pmt::pmt_t& dict)
{
    const Metadata report = Metadata::parse(dict).value();
    --d_pending;
    print_outcome(report.integer("id").value(), report.text("result").value(),
                  report.text("reason").value_or(""), report.number("elapsed_s").value());
}

std::pair<std::string, const char*> MeshConsole::resolve(std::string_view name) const
{
    if (mesh::parse_key(name))
        return { std::string(name), nullptr };
    std::vector<std::string> keys;
    for (const auto& [key, callsign] : d_callsigns) {
        if ((!name.empty() && callsign == to_upper(name)) ||
            (name.size() >= min_key_digits && key.starts_with(to_lower(name))))
            keys.push_back(key);
    }
    // Anyone can claim a callsign, so a second claim must not redirect a message.
    if (keys.size() != 1)
        return { "", keys.empty() ? "unknown_station" : "ambiguous_station" };
    return { keys.front(), nullptr };
}

void MeshConsole::print_outcome(int64_t line,
                                const std::string& result,
                                const std::string& reason,
                                double elapsed_s)
{
    d_any_failed = d_any_failed || !reason.empty();
    if (d_settings.json) {
        Json report{ { "event", result },
                     { "line", line },
                     { "elapsed_s", std::round(1000 * elapsed_s) / 1000 } };
        if (!reason.empty())
            report["reason"] = reason;
        print_line(report.dump());
    } else if (!reason.empty()) {
        print_line(fmt::format("line {} failed: {}", line, reason));
    } else if (result == "acknowledged") {
        print_line(fmt::format("line {} delivered, acknowledged after {:.2f} s", line, elapsed_s));
    } else {
        print_line(fmt::format("line {} sent", line));
    }
}

} // namespace gr::hamnet70::app
