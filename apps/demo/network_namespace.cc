// SPDX-License-Identifier: GPL-3.0-or-later
#include "demo/network_namespace.h"

#include <cstring>
#include <fcntl.h>
#include <fmt/core.h>
#include <fstream>
#include <sched.h>

namespace gr::hamnet70::app {
namespace {

bool write_setting(const char* path, const std::string& text)
{
    return static_cast<bool>(std::ofstream(path) << text << std::flush);
}

bool become_root_of_own_namespaces()
{
    const uid_t user = geteuid();
    const gid_t group = getegid();
    return unshare(CLONE_NEWUSER) == 0 && write_setting("/proc/self/setgroups", "deny") &&
           write_setting("/proc/self/uid_map", fmt::format("0 {} 1", user)) &&
           write_setting("/proc/self/gid_map", fmt::format("0 {} 1", group));
}

} // namespace

NetworkNamespace::NetworkNamespace()
{
    if (unshare(CLONE_NEWNET) != 0 &&
        !(become_root_of_own_namespaces() && unshare(CLONE_NEWNET) == 0))
        throw std::runtime_error(fmt::format(
            "cannot make a network namespace ({}); run this with sudo", std::strerror(errno)));
    d_fd = io::FileDescriptor(open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC));
    if (!d_fd)
        io::throw_errno("cannot open the new network namespace");
}

void NetworkNamespace::enter() const
{
    if (setns(d_fd.get(), CLONE_NEWNET) != 0)
        io::throw_errno("cannot enter a network namespace");
}

} // namespace gr::hamnet70::app
