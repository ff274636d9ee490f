// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/text.h"
#include "io/config/mesh_config.h"
#include "mesh/mesh_options.h"
#include "mesh/node.h"
#include "mesh/security/address.h"
#include "mesh/wire/framing.h"
#include "mesh/wire/payload.h"
#include "service/output.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::mesh_explain_command {
namespace {

using Json = nlohmann::ordered_json;
using mesh::OptionNumber;

Json hex_or_null(ByteView bytes) { return bytes.empty() ? Json() : Json(to_hex(bytes)); }

/// Every packet gets the same keys, so that a script need not test for them.
Json blank_answer()
{
    Json answer;
    for (const char* key : { "type",    "flood_hops", "destination",   "source",  "source_address",
                             "channel", "encrypted",  "frame_counter", "salt",    "options",
                             "body",    "mic",        "ack_mic",       "ack_tag", "authenticated",
                             "payload", "text",       "delivery",      "forward", "reason" })
        answer[key] = nullptr;
    return answer;
}

Json describe(const mesh::Option& option)
{
    Json entry{ { "number", static_cast<unsigned>(option.number) },
                { "name", name(option.number) },
                { "critical", option.is_critical() },
                { "dynamic", option.is_dynamic() },
                { "value", to_hex(option.value) } };
    if (option.number == OptionNumber::operator_callsign ||
        option.number == OptionNumber::station_callsign)
        entry["callsign"] = mesh::callsign_text(option.value);
    return entry;
}

void add_fields(Json& answer, const mesh::Packet& packet)
{
    answer["type"] = name(packet.type);
    if (const auto& hops = packet.flood_hops)
        answer["flood_hops"] = { { "remaining", hops->remaining },
                                 { "accumulated", hops->accumulated } };
    answer["destination"] = hex_or_null(packet.clear_destination());
    answer["source"] = hex_or_null(packet.clear_source());
    if (!packet.clear_source().empty())
        answer["source_address"] = mesh::address_text(packet.source);
    answer["channel"] = hex_or_null(packet.channel);
    answer["encrypted"] = packet.is_encrypted();
    answer["options"] = Json::array();
    for (const mesh::Option& option : packet.options)
        answer["options"].push_back(describe(option));
    answer["body"] = to_hex(packet.payload);
    if (packet.is_secured()) {
        answer["frame_counter"] = packet.security.frame_counter;
        if (packet.security.salt)
            answer["salt"] = fmt::format("{:04x}", *packet.security.salt);
        answer["mic"] = to_hex(packet.trailer);
    } else if (packet.type == mesh::PacketType::ack) {
        answer["ack_mic"] = to_hex(packet.ack_mic());
        answer["ack_tag"] = to_hex(ByteView(packet.trailer).subspan(mesh::ack_mic_size));
    }
}

void add_decisions(Json& answer, const mesh::Packet& packet, const mesh::Explanation& explanation)
{
    const auto& [opened, not_delivered, forward] = explanation;
    answer["authenticated"] = opened && packet.is_secured();
    // Nothing vouches for what a broadcast says, but a beacon says nothing.
    if (opened && (packet.is_secured() || packet.payload.empty()) &&
        !packet.options.has_unknown_critical()) {
        answer["source"] = to_hex(opened->plaintext.source);
        answer["source_address"] = mesh::address_text(opened->plaintext.source);
        answer["payload"] = to_hex(opened->plaintext.payload);
        if (const auto text = mesh::text_of(opened->plaintext.payload))
            answer["text"] = printable(*text);
    }
    answer["delivery"] = not_delivered ? name(*not_delivered) : "delivered";
    if (forward)
        answer["forward"] = to_hex(forward->packet.serialize());
    answer["reason"] = forward ? "forwarded" : name(*forward.refusal());
}

Json explain(std::string hex, const mesh::Node& node, const mesh::Signal& signal)
{
    Json answer = blank_answer();
    std::erase_if(
        hex, [](char c) { return std::string_view(" \t\r\n:").find(c) != std::string_view::npos; });
    const auto bytes = from_hex(hex.starts_with("0x") ? hex.substr(2) : hex);
    if (!bytes) {
        answer["reason"] = "not_hex";
    } else if (const auto packet = mesh::Packet::parse(*bytes)) {
        add_fields(answer, *packet);
        add_decisions(answer, *packet, node.explain(*packet, signal, Time{}));
    } else {
        answer["reason"] = name(*packet.refusal());
    }
    return answer;
}

void print_readable(const Json& answer)
{
    for (const auto& [key, value] : answer.items()) {
        if (key == "options") {
            for (const Json& option : value)
                fmt::print("{:<15}{} {} {}\n", "option", option["number"].dump(),
                           option.value("name", ""),
                           option.value("callsign", option.value("value", "")));
        } else if (key == "flood_hops" && !value.is_null()) {
            fmt::print("{:<15}{} remaining, {} taken\n", key, value["remaining"].dump(),
                       value["accumulated"].dump());
        } else if (!value.is_null()) {
            fmt::print("{:<15}{}\n", key,
                       value.is_string() ? value.get<std::string>() : value.dump());
        }
    }
}

int run(Options& options)
{
    std::string hex;
    bool json = false;
    mesh::Signal signal;
    MeshSettings settings{ .call = "N0CALL" };
    options
        .describe("A dry run: shows what is in a mesh packet, whether this node can open it, and "
                  "what it\n"
                  "would send on, or why not. Nothing is transmitted or stored.")
        .positional("HEX", hex)
        .flag("json", json, "print one JSON object")
        .quantity("snr", "DB", signal.snr_db, "suppose that it was heard this well")
        .quantity("rssi", "DBM", signal.rssi_dbm, "suppose that it was heard this strongly");
    add_mesh_options(options, settings);
    options.parse();

    const io::MeshSetup setup = io::load_mesh_setup(settings);
    const mesh::Node node(setup.config, [](uint32_t) { return std::nullopt; });
    for (const std::string& warning : setup.warnings)
        log("warning: {}", warning);
    const Json answer = explain(hex, node, signal);
    if (json)
        fmt::print("{}\n", answer.dump());
    else
        print_readable(answer);
    return 0;
}

const CommandRegistration registration({ "mesh explain",
                                         "Show what a mesh node would do with a packet", run });

} // namespace
} // namespace gr::hamnet70::app::mesh_explain_command
