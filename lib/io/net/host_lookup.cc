// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/host_lookup.h"

#include "io/net/socket_address.h"

#include <algorithm>
#include <cstring>
#include <mutex>
#include <sys/eventfd.h>
#include <thread>

namespace gr::hamnet70::io {
namespace {

HostLookup::Result look_up(const std::string& host, uint16_t port, int flags)
{
    const auto [list, error] = resolve(host, port, SOCK_DGRAM, flags);
    if (!list)
        return { .error = "the name cannot be looked up: " + error };
    HostLookup::Result result;
    for (const addrinfo* each = list.get(); each != nullptr; each = each->ai_next) {
        SocketAddress address{};
        std::memcpy(&address, each->ai_addr, std::min<size_t>(each->ai_addrlen, sizeof address));
        result.addresses.push_back(to_endpoint(address));
    }
    // Many masters listen on IPv4 alone, whatever their name has.
    std::stable_partition(result.addresses.begin(), result.addresses.end(),
                          [](const dmr::Endpoint& each) { return !each.is_ipv6; });
    return result;
}

} // namespace

struct HostLookup::Shared {
    FileDescriptor ready{ eventfd(0, EFD_CLOEXEC) };
    std::mutex mutex;
    Result result;

    void finish(Result found)
    {
        const std::lock_guard lock(mutex);
        result = std::move(found);
        eventfd_write(ready.get(), 1);
    }
};

HostLookup::HostLookup(const std::string& host, uint16_t port)
    : d_shared(std::make_shared<Shared>())
{
    if (!d_shared->ready)
        throw_errno("the name cannot be looked up");
    if (Result numeric = look_up(host, port, AI_NUMERICHOST); numeric.error.empty())
        d_shared->finish(std::move(numeric));
    else
        std::thread([shared = d_shared, host, port] {
            shared->finish(look_up(host, port, 0));
        }).detach();
}

int HostLookup::fd() const { return d_shared->ready.get(); }

HostLookup::Result HostLookup::result() const
{
    const std::lock_guard lock(d_shared->mutex);
    return d_shared->result;
}

} // namespace gr::hamnet70::io
