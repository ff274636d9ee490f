// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/frame.h"

namespace gr::hamnet70::dmr {

/// A datagram from a repeater, other than DMRD.
struct Request {
    enum class Kind {
        login,            ///< RPTL
        authenticate,     ///< RPTK
        configuration,    ///< RPTC
        options,          ///< RPTO
        ping,             ///< RPTPING
        close,            ///< RPTCL
        information,      ///< DMRA, DMRG and RPTG: talker alias and positions
        gateway_greeting, ///< DMRC, from an MMDVMHost that expects a DMRGateway
    };

    Kind kind;
    RepeaterId id;
    ByteView body; ///< what follows the id

    /// Nothing for an unknown tag or a wrong length.
    static std::optional<Request> parse(ByteView datagram);

    /// A text field of the body, without its padding of blanks or zeros.
    std::string_view text(size_t offset, size_t length) const;
};

/// Every datagram but DMRD begins with a tag and four bytes: a repeater's id, or the salt.
Bytes make_message(std::string_view tag, uint32_t value, ByteView body = {});

/// What RPTK carries: SHA-256 of the salt and the passphrase.
using Digest = std::array<uint8_t, 32>;
Digest login_digest(uint32_t salt, std::string_view passphrase);

inline ByteView as_bytes(std::string_view text)
{
    return { reinterpret_cast<const uint8_t*>(text.data()), text.size() };
}

inline std::string_view as_text(ByteView bytes)
{
    return { reinterpret_cast<const char*>(bytes.data()), bytes.size() };
}

} // namespace gr::hamnet70::dmr
