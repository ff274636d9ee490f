// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_request.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::app {
namespace {

TEST(MeshRequest, TypedAndJsonLinesAskForTheSame)
{
    for (const auto& [typed, json] :
         { std::pair{ "@N1CALL  hello there\r", R"({"to": "N1CALL", "text": "hello there"})" },
           { "#club hi", R"({"channel": "club", "text": "hi"})" },
           { "#1 hi", R"({"channel": 1, "text": "hi"})" },
           { "\xEF\xBB\xBFhi", R"({"text": "hi"})" },
           { "/say /etc is full", R"({"text": "/etc is full"})" },
           { "/PING @n1call", R"({"command": "ping", "to": "n1call"})" },
           { "/who", R"({"command": "who"})" },
           { R"({"to":"N1CALL","text":"x"})", R"({"to": "N1CALL", "text": "x"})" } }) {
        const auto request = parse_typed_line(typed);
        EXPECT_EQ(request, parse_json_request(json)) << typed;
        EXPECT_EQ(request, parse_json_request(to_json_request(request.value()))) << typed;
    }
}

TEST(MeshRequest, WhatMayBeMeantForOneStationNeverBecomesPublicText)
{
    for (const bool json : { false, true })
        for (const char* line :
             { "/msg N1CALL secret", "/pign N1CALL", "/send secret", "@ N1CALL secret",
               "# club secret", R"({"to": "N1CALL", "text": "secret")",
               R"({'to': 'N1CALL', 'text': 'secret'})", R"({"To": "N1CALL", "text": "secret"})",
               R"({"text": "secret", "to": ""})", R"({"text": "secret", "to": null})",
               R"({"to": ["N1CALL"], "text": "secret"})",
               R"({"to": "N1CALL", "channel": 0, "text": "secret"})" })
            EXPECT_THROW(parse_typed_line(line, { .expects_json = json }), BadRequest) << line;
    EXPECT_THROW(
        parse_typed_line(R"({"call": "N1CALL", "text": "secret"})", { .expects_json = true }),
        BadRequest);
}

TEST(MeshRequest, WhatIsPipedToOneNodeStaysText)
{
    for (const char* line : { "/dev/sda1 40%", "#1 of 3", R"({"volts": 12.6})" })
        EXPECT_EQ(parse_typed_line(line, { .expects_json = true, .is_private = true }),
                  MeshRequest{ .text = line });
}

} // namespace
} // namespace gr::hamnet70::app
