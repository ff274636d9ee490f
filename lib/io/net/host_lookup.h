// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/endpoint.h"

#include <memory>
#include <string>
#include <vector>

namespace gr::hamnet70::io {

/// Looks a host up without making its owner wait: a name server may take many seconds to answer.
class HostLookup
{
public:
    struct Result {
        std::vector<dmr::Endpoint> addresses; ///< those of IPv4 first
        std::string error;                    ///< if there are none
    };

    /// `host` is a name or an address. Throws std::system_error.
    HostLookup(const std::string& host, uint16_t port);

    /// Becomes readable when there is a result.
    int fd() const;
    Result result() const;

private:
    struct Shared;
    std::shared_ptr<Shared> d_shared; ///< with a thread that may outlive this object
};

} // namespace gr::hamnet70::io
