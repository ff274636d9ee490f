// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/kiss.h"

#include "common/require.h"

namespace gr::hamnet70::io {
namespace {

constexpr char kiss_escape = '\xDB';
constexpr char escaped_frame_end = '\xDC';
constexpr char escaped_escape = '\xDD';

constexpr uint8_t last_setting = 6;
constexpr uint8_t ackmode = 12;
constexpr uint8_t leave_kiss = 0xFF;

} // namespace

KissFrame parse_kiss(std::string_view escaped)
{
    Bytes bytes;
    for (size_t i = 0; i < escaped.size(); i++) {
        char byte = escaped[i];
        if (byte == kiss_escape) {
            const char next = ++i < escaped.size() ? escaped[i] : '\0';
            require(next == escaped_frame_end || next == escaped_escape,
                    "it sent an escape that KISS does not have");
            byte = next == escaped_frame_end ? kiss_frame_end : kiss_escape;
        }
        bytes.push_back(static_cast<uint8_t>(byte));
    }
    if (bytes.empty() || bytes[0] == leave_kiss)
        return {};
    const unsigned command = bytes[0] & 0x0FU;
    require(command <= last_setting || command == ackmode,
            "it sent a command that KISS does not have");
    using enum KissFrame::Kind;
    const KissFrame::Kind unless_data = command == ackmode ? acknowledged_data : setting;
    return { command == 0 ? data : unless_data, bytes[0] / 16U,
             Bytes(bytes.begin() + 1, bytes.end()) };
}

std::string to_kiss(ByteView data)
{
    std::string frame{ kiss_frame_end, '\0' };
    for (const uint8_t value : data) {
        const auto byte = static_cast<char>(value);
        if (byte == kiss_frame_end || byte == kiss_escape)
            frame += { kiss_escape, byte == kiss_escape ? escaped_escape : escaped_frame_end };
        else
            frame += byte;
    }
    return frame + kiss_frame_end;
}

} // namespace gr::hamnet70::io
