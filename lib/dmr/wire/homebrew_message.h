// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/frame.h"

namespace gr::hamnet70::dmr {

/// A datagram from a repeater, other than DMRD.
struct Request {
    enum class Kind {
        login,         ///< RPTL
        authenticate,  ///< RPTK
        configuration, ///< RPTC
        options,       ///< RPTO
        ping,          ///< RPTPING
        close,         ///< RPTCL
        information,   ///< DMRA, DMRG and RPTG: talker alias and positions
    };

    Kind kind;
    RepeaterId id;
    ByteView body; ///< what follows the id

    /// Nothing for an unknown tag or a wrong length.
    static std::optional<Request> parse(ByteView datagram);

    /// A text field of the body, without its padding of blanks or zeros.
    std::string_view text(size_t offset, size_t length) const;
};

/// Each of the server's datagrams is a tag and four bytes: a repeater's id, or the salt.
Bytes make_reply(std::string_view tag, uint32_t value);

} // namespace gr::hamnet70::dmr
