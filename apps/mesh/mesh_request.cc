// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_request.h"

#include "common/text.h"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

using RequestKind = MeshRequest::Kind;

constexpr std::array<std::string_view, 7> command_names{ "send",  "ping",   "trace", "who",
                                                         "heard", "forget", "help" };

std::optional<RequestKind> kind_named(std::string_view name)
{
    const auto* const found = std::ranges::find(command_names, to_lower(name));
    if (found == command_names.end())
        return std::nullopt;
    return static_cast<RequestKind>(found - command_names.begin());
}

bool needs_station(RequestKind kind)
{
    return kind == RequestKind::ping || kind == RequestKind::trace || kind == RequestKind::forget;
}

std::string_view without_padding(std::string_view line)
{
    return trim(line.substr(line.starts_with("\xEF\xBB\xBF") ? 3 : 0));
}

void expect(bool condition, const std::string& advice)
{
    if (!condition)
        throw BadRequest("bad_request", advice);
}

/// However badly it is written.
bool names_an_addressee(std::string_view line)
{
    std::string text = to_lower(line);
    std::erase_if(text, [](char c) { return c == ' ' || c == '\t' || c == '"' || c == '\''; });
    return text.starts_with("{to:") || text.find(",to:") != std::string::npos;
}

MeshRequest addressed(MeshRequest request)
{
    if (request.to.empty())
        throw BadRequest("unknown_station", "a callsign or an address must follow");
    return request;
}

void take_member(MeshRequest& request, const std::string& key, const nlohmann::json& value)
{
    const std::string text = value.is_string() ? value.get<std::string>() : "";
    if (key == "id") {
        expect(value.is_primitive(), "id must be a number or a text");
        request.id = value.dump();
    } else if (key == "command") {
        expect(kind_named(text).has_value(),
               fmt::format("command must be one of {}", fmt::join(command_names, ", ")));
        request.kind = *kind_named(text);
    } else if (key == "text") {
        expect(value.is_string(), "text must be a text in quotes");
        request.text = text;
    } else if (key == "to") {
        request.to = trim(text);
        expect(!request.to.empty(), "to must be a callsign or an address");
    } else {
        expect(key == "channel", "the keys are to, channel, text, command and id, but not " +
                                     printable(key.substr(0, 40)));
        request.channel = value.is_number_unsigned() ? value.dump() : std::string(trim(text));
        expect(!request.channel.empty(), "channel must be a name or a number");
    }
}

} // namespace

std::optional<MeshRequest> parse_json_request(std::string_view line)
{
    line = without_padding(line);
    if (line.empty())
        return std::nullopt;
    const auto object = nlohmann::json::parse(line, nullptr, false);
    expect(object.is_object(),
           R"(a request is one JSON object, such as {"to": "N1CALL", "text": "hello"})");
    MeshRequest request;
    for (const auto& [key, value] : object.items())
        take_member(request, key, value);
    expect(request.to.empty() || request.channel.empty(), "give either to or channel");
    expect(request.kind != RequestKind::send || !request.text.empty(), "text is needed");
    expect(!needs_station(request.kind) || !request.to.empty(), "to is needed");
    return request;
}

std::optional<MeshRequest> parse_typed_line(std::string_view line, LineRules rules)
{
    line = without_padding(line);
    if (line.empty())
        return std::nullopt;
    if (line.starts_with('{') &&
        (names_an_addressee(line) || (rules.expects_json && !rules.is_private)))
        return parse_json_request(line);

    const std::string_view word = line.substr(0, line.find_first_of(" \t"));
    const std::string name(word.substr(1));
    const std::string rest(trim(line.substr(word.size())));
    const auto command = word.starts_with('/') ? kind_named(name) : std::nullopt;
    if (word.starts_with('@'))
        return addressed({ .to = name, .text = rest });
    if (command && needs_station(*command))
        return addressed({ .kind = *command, .to = rest.substr(rest.starts_with('@') ? 1 : 0) });
    if (word == "/say")
        return rest.empty() ? std::nullopt : std::optional(MeshRequest{ .text = rest });
    if (command && command != RequestKind::send)
        return MeshRequest{ .kind = *command };
    if (word.starts_with('/') && !rules.is_private)
        throw BadRequest("unknown_command", "/help lists the commands, and /say sends such a text");
    if (word.starts_with('#') && !rules.is_private && (!name.empty() || !rest.empty())) {
        if (name.empty())
            throw BadRequest("unknown_channel", "the channel's name must follow the # at once");
        return MeshRequest{ .channel = name, .text = rest };
    }
    return MeshRequest{ .text = std::string(line) };
}

std::string to_json_request(const MeshRequest& request)
{
    nlohmann::json object{ { "command", command_names[static_cast<size_t>(request.kind)] },
                           { "text", request.text } };
    if (!request.to.empty())
        object["to"] = request.to;
    if (!request.channel.empty())
        object["channel"] = request.channel;
    if (!request.id.empty())
        object["id"] = nlohmann::json::parse(request.id);
    return object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

} // namespace gr::hamnet70::app
