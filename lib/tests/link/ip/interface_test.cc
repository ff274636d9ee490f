// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/interface.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

TEST(ClientInterface, IgnoresWhatWouldDivertTheHostsTraffic)
{
    const Interface interface = client_interface({ .address = { ip("10.70.0.2"), ip("::1") },
                                                   .gateway = { ip("10.70.0.1"), ip("fd70::1") },
                                                   .dns = { ip("127.0.0.1"), ip("10.70.0.1") },
                                                   .announcement = Announcement{ { 1, 64 } } });
    EXPECT_EQ(interface, (Interface{ { prefix("10.70.0.2/32") },
                                     { prefix("10.70.0.1/32") },
                                     { ip("10.70.0.1") },
                                     { ip("10.70.0.1") } }));
}

} // namespace
} // namespace gr::hamnet70::link
