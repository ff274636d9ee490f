// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <stdexcept>
#include <string>

namespace gr::hamnet70::app {

/// What a person or a program asks of a mesh node.
struct MeshRequest {
    enum class Kind : uint8_t { send, ping, trace, who, heard, forget, help };

    Kind kind = Kind::send;
    std::string to;      ///< a callsign, an address or the start of one
    std::string channel; ///< a name or a number
    std::string text;
    std::string id; ///< any JSON, which the answer repeats

    bool operator==(const MeshRequest&) const = default;
};

/// A line that is not certain to mean what it would do.
struct BadRequest : std::invalid_argument {
    BadRequest(std::string_view code, const std::string& advice)
        : std::invalid_argument(advice), reason(code)
    {
    }

    std::string_view reason;
};

inline constexpr std::string_view mesh_help =
    "  TEXT             to the first channel, or to --to\n"
    "  #CHANNEL TEXT    to the channel with that name or number\n"
    "  @STATION TEXT    to one node, by callsign, address or start of an address\n"
    "  /ping STATION    the time there and back\n"
    "  /trace STATION   the same, with the repeaters and the signal at each\n"
    "  /heard           who was heard, when and how well\n"
    "  /who             the same, after asking who is in earshot\n"
    "  /forget CALL     free a callsign for a new key\n"
    "  /say TEXT        a text that begins with /, #, @ or {\n"
    "  /help            this list";

/// A line that is cut to this length is still too long to be sent, and is reported so.
inline constexpr size_t max_request_bytes = 4096;

struct LineRules {
    /// Any line that begins with a brace must be a request in JSON. Otherwise only one that has the
    /// key "to" must.
    bool expects_json = false;
    /// Text goes to one node, and so may begin with anything that is not a command.
    bool is_private = false;
};

// Both give nothing for a line that asks for nothing, and throw BadRequest.
std::optional<MeshRequest> parse_typed_line(std::string_view line, LineRules rules = {});
std::optional<MeshRequest> parse_json_request(std::string_view line);

/// One line, without its end.
std::string to_json_request(const MeshRequest& request);

} // namespace gr::hamnet70::app
