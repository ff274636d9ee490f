// SPDX-License-Identifier: GPL-3.0-or-later
#include "demo/network_namespace.h"

#include "demo/child_process.h"

#include <cstring>
#include <fcntl.h>
#include <fmt/core.h>
#include <sched.h>

namespace gr::hamnet70::app {

void restart_as_root_of_own_namespaces(std::vector<std::string> command)
{
    if (geteuid() == 0 || access("/dev/net/tun", W_OK) != 0 ||
        ChildProcess({ "unshare", "--map-root-user", "--net", "true" }, "/dev/null").wait() != 0)
        return;
    // A process with threads cannot do this itself, and GNU Radio starts some as it loads.
    command.insert(command.begin(), { "unshare", "--map-root-user" });
    replace_this_program(command);
}

NetworkNamespace::NetworkNamespace()
{
    if (unshare(CLONE_NEWNET) != 0)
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
