// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/security/address.h"

#include "common/require.h"
#include "common/text.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

constexpr std::string_view alphabet = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
constexpr unsigned base = 58;
constexpr size_t base58_digits = 44;

/// Of the key that begins with `start` and goes on with `filler`.
std::string to_base58(ByteView start, uint8_t filler)
{
    Bytes number(start.begin(), start.end());
    number.resize(public_key_size, filler);
    std::string digits(base58_digits, ' ');
    for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit) {
        unsigned remainder = 0;
        for (uint8_t& byte : number) {
            const unsigned value = remainder << 8U | byte;
            byte = static_cast<uint8_t>(value / base);
            remainder = value % base;
        }
        *digit = alphabet[remainder];
    }
    return digits;
}

std::optional<Key> from_base58(std::string_view digits)
{
    if (digits.size() != base58_digits || digits.find_first_not_of(alphabet) != std::string::npos)
        return std::nullopt;
    Key key{};
    for (const char digit : digits) {
        size_t carry = alphabet.find(digit);
        for (auto byte = key.rbegin(); byte != key.rend(); ++byte) {
            carry += size_t{ *byte } * base;
            *byte = static_cast<uint8_t>(carry);
            carry >>= 8U;
        }
        if (carry != 0)
            return std::nullopt;
    }
    return key;
}

bool remove_scheme(std::string_view& text, std::string_view scheme)
{
    if (to_lower(text.substr(0, scheme.size())) != scheme)
        return false;
    text.remove_prefix(scheme.size());
    return true;
}

std::string_view up_to(std::string_view text, const char* ends)
{
    return text.substr(0, text.find_first_of(ends));
}

std::string percent_decoded(std::string_view text)
{
    std::string decoded;
    for (size_t i = 0; i < text.size(); ++i) {
        if (text[i] != '%') {
            decoded += text[i];
            continue;
        }
        const auto byte = from_hex(text.substr(i + 1, 2));
        require(byte && byte->size() == 1, "a % in a channel URI needs two hex digits");
        decoded += static_cast<char>(byte->front());
        i += 2;
    }
    return decoded;
}

/// The value of `n` among parameters such as ?n=Club;mh=6.
std::string name_parameter(std::string_view uri)
{
    for (const char* start : { "?n=", ";n=", "&n=" }) {
        if (const size_t found = uri.find(start); found != std::string::npos)
            return percent_decoded(up_to(uri.substr(found + 3), ";&"));
    }
    return {};
}

} // namespace

std::string address_text(ByteView key_or_hint)
{
    std::string lowest = to_base58(key_or_hint, 0x00);
    if (key_or_hint.size() == public_key_size)
        return lowest;
    lowest.resize(key_or_hint.size() + 1);
    const std::string highest = to_base58(key_or_hint, 0xFF);
    const auto unsure = std::ranges::mismatch(lowest, highest).in1;
    return unsure == lowest.end() ? lowest : std::string(lowest.begin(), unsure) + '*';
}

std::optional<Key> parse_key_text(std::string_view text)
{
    if (const auto key = parse_key(text.starts_with("0x") ? text.substr(2) : text))
        return key;
    if (const auto key = from_base58(text))
        return key;
    return crypto::key_from_base64(text);
}

std::optional<PublicKey> parse_address(std::string_view text)
{
    // An identity may follow the key.
    return remove_scheme(text, node_scheme) ? from_base58(up_to(text, ":?")) : parse_key_text(text);
}

bool is_uri(std::string_view text) { return to_lower(text).find("umsh:") != std::string::npos; }

ChannelSpec parse_channel(std::string_view text)
{
    if (is_uri(text))
        text = trim(text);
    require(!remove_scheme(text, node_scheme), "a umsh:n: URI names a node, not a channel");
    if (remove_scheme(text, channel_key_scheme) || remove_scheme(text, "umsh:gk:")) {
        const auto key = from_base58(up_to(text, "?"));
        require(key.has_value(), "a umsh:gk: or umsh:ck: channel needs a key of 44 base58 digits");
        return { .key = *key, .name = to_lower(printable(name_parameter(text))) };
    }
    const bool is_named_by_uri =
        remove_scheme(text, channel_name_scheme) || remove_scheme(text, "umsh:gs:");
    // It may hold a secret, which as a name would be shown to anybody.
    require(!is_uri(text),
            "a channel's URI must begin with umsh:gk:, umsh:gs:, umsh:ck: or umsh:cs:");
    const std::string name =
        is_named_by_uri ? percent_decoded(up_to(text, "?")) : std::string(text);
    return { .key = named_channel_key(name), .name = to_lower(name), .open = true };
}

} // namespace gr::hamnet70::mesh
