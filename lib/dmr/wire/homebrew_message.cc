// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/wire/homebrew_message.h"

#include "common/text.h"

#include <sodium/crypto_hash_sha256.h>

namespace gr::hamnet70::dmr {
namespace {

struct Format {
    std::string_view tag;
    Request::Kind kind;
    size_t min_body;
    size_t max_body;
};

using enum Request::Kind;
constexpr size_t any_length = 1500;

// RPTCL begins like RPTC; their lengths tell them apart.
constexpr std::array<Format, 10> formats{ { { "RPTL", login, 0, 0 },
                                            { "RPTK", authenticate, 32, 32 },
                                            { "RPTC", configuration, 294, any_length },
                                            { "RPTO", options, 0, any_length },
                                            { "RPTPING", ping, 0, 0 },
                                            { "RPTCL", close, 0, 0 },
                                            { "DMRA", information, 0, any_length },
                                            { "DMRG", information, 0, any_length },
                                            { "RPTG", information, 0, any_length },
                                            { "DMRC", gateway_greeting, 0, any_length } } };

} // namespace

std::optional<Request> Request::parse(ByteView datagram)
{
    for (const Format& format : formats) {
        ByteReader reader(datagram);
        const bool tagged = as_text(reader.take(format.tag.size())) == format.tag;
        const RepeaterId id = reader.u32();
        const size_t length = reader.rest().size();
        if (tagged && reader.ok() && length >= format.min_body && length <= format.max_body)
            return Request{ format.kind, id, reader.rest() };
    }
    return std::nullopt;
}

std::string_view Request::text(size_t offset, size_t length) const
{
    const std::string_view field = as_text(body).substr(offset, length);
    return trim(field.substr(0, field.find('\0')));
}

Bytes make_message(std::string_view tag, uint32_t value, ByteView body)
{
    Bytes message(tag.begin(), tag.end());
    append_be(message, value, 4);
    append(message, body);
    return message;
}

Digest login_digest(uint32_t salt, std::string_view passphrase)
{
    const Bytes salted = make_message("", salt, as_bytes(passphrase));
    Digest digest{};
    crypto_hash_sha256(digest.data(), salted.data(), salted.size());
    return digest;
}

} // namespace gr::hamnet70::dmr
