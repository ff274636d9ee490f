// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/wire/commands.h"

#include "mesh/wire/framing.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

constexpr OptionNumber request_nonce{ 1 };
constexpr std::array filters{
    std::pair{ OptionNumber{ 3 }, &IdentityRequest::hints },
    std::pair{ OptionNumber{ 5 }, &IdentityRequest::roles },
    std::pair{ OptionNumber{ 7 }, &IdentityRequest::capabilities },
    std::pair{ OptionNumber{ 65001 }, &IdentityRequest::callsigns },
};

constexpr OptionNumber identity_name{ 0 };
constexpr OptionNumber identity_nonce{ 5 };
constexpr uint8_t chat_role = 2;
constexpr unsigned repeater_capability = 0x01;
constexpr unsigned text_capability = 0x04;

constexpr std::array<uint8_t, 4> challenge_mark{ 'H', '7', '0', 'C' };

uint8_t capabilities_of(const NodeIdentity& identity)
{
    return static_cast<uint8_t>(text_capability | (identity.repeats ? repeater_capability : 0));
}

} // namespace

std::optional<IdentityRequest> IdentityRequest::parse(ByteView payload)
{
    auto argument = argument_of(MacCommand::identity_request, payload);
    if (!argument)
        return std::nullopt;
    const auto options = Options::parse(*argument);
    if (!options)
        return std::nullopt;
    IdentityRequest request;
    for (const Option& option : *options) {
        const auto* filter =
            std::ranges::find(filters, option.number, [](const auto& each) { return each.first; });
        if (filter != filters.end())
            (request.*filter->second).push_back(option.value);
        else if (option.number == request_nonce && option.value.size() == nonce_size)
            request.nonce = option.value;
        else if (option.is_critical())
            return std::nullopt;
    }
    return request;
}

Bytes IdentityRequest::payload() const
{
    Options options;
    if (!nonce.empty())
        options.add(request_nonce, nonce);
    for (const auto& [number, values] : filters) {
        for (const Bytes& value : this->*values)
            options.add(number, value);
    }
    Bytes argument;
    options.append_to(argument);
    return command_payload(MacCommand::identity_request, argument);
}

bool IdentityRequest::has_filter() const
{
    return std::ranges::any_of(filters,
                               [&](const auto& filter) { return !(this->*filter.second).empty(); });
}

bool IdentityRequest::names_one_node() const
{
    const auto is_long = [](const Bytes& hint) { return hint.size() >= router_hint_size; };
    return !callsigns.empty() || (!hints.empty() && std::ranges::all_of(hints, is_long));
}

bool NodeIdentity::matches(const IdentityRequest& request) const
{
    const auto passes = [](const std::vector<Bytes>& values, const auto& fits) {
        return values.empty() || std::ranges::any_of(values, [&](const Bytes& value) {
                   return !value.empty() && fits(value);
               });
    };
    const auto starts_our_hint = [&](const Bytes& value) {
        return value.size() <= hint.size() && std::equal(value.begin(), value.end(), hint.begin());
    };
    const auto are_ours = [&](const Bytes& value) {
        return value.size() == 1 && (value[0] & capabilities_of(*this)) == value[0];
    };
    return passes(request.hints, starts_our_hint) && passes(request.capabilities, are_ours) &&
           passes(request.roles, [](const Bytes& value) { return value == Bytes{ chat_role }; }) &&
           passes(request.callsigns, [&](const Bytes& value) { return value == callsign; });
}

Bytes NodeIdentity::payload(ByteView nonce) const
{
    Options options;
    if (!callsign.empty()) {
        const std::string name = callsign_text(callsign);
        options.add(identity_name, Bytes(name.begin(), name.end()));
    }
    if (!nonce.empty())
        options.add(identity_nonce, nonce);
    Bytes payload{ static_cast<uint8_t>(PayloadType::node_identity), chat_role,
                   capabilities_of(*this) };
    options.append_to(payload);
    return payload;
}

std::optional<CounterChallenge> CounterChallenge::parse(ByteView echo_data)
{
    ByteReader reader(echo_data);
    const ByteView mark = reader.take(challenge_mark.size());
    const ByteView nonce = reader.take(nonce_size);
    const uint32_t highest = reader.u32();
    const ByteView refused = reader.take(ack_mic_size);
    if (!reader.ok() || !std::ranges::equal(mark, challenge_mark))
        return std::nullopt;
    return CounterChallenge{ Bytes(nonce.begin(), nonce.end()), highest,
                             Bytes(refused.begin(), refused.end()) };
}

Bytes CounterChallenge::echo_data() const
{
    Bytes data(challenge_mark.begin(), challenge_mark.end());
    append(data, nonce);
    append_be(data, highest_accepted, 4);
    append(data, refused);
    return data;
}

} // namespace gr::hamnet70::mesh
