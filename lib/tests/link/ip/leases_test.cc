// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/leases.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

TEST(Leases, SkipWhatIsTakenAndGoToTheLongestAwayWhenExhausted)
{
    const DigipeaterConfig config{ .pool = { prefix("10.0.0.2/29"), prefix("fd00::1/64") },
                                   .dns = { ip("10.0.0.3") },
                                   .reservations = {
                                       { call("N0FIX"), { ip("10.0.0.4"), ip("fd00::99") } } } };
    LeaseTable leases(config, {});
    EXPECT_EQ(leases.acquire(call("N0A")),
              (Lease{ call("N0A"), { ip("10.0.0.5"), ip("fd00::5") } }));
    EXPECT_EQ(leases.acquire(call("N0B"))->address.v4, ip("10.0.0.6"));
    EXPECT_FALSE(leases.acquire(call("N0C")));
    EXPECT_EQ(leases.acquire(call("N0FIX"))->address.v6, ip("fd00::99"));

    leases.release(call("N0B"));
    leases.release(call("N0A"));
    EXPECT_EQ(leases.acquire(call("N0C"))->address.v4, ip("10.0.0.6"));
    EXPECT_EQ(leases.acquire(call("N0A"))->address.v4, ip("10.0.0.5"));
}

TEST(Leases, SavedOnesReturnUnlessTheyNoLongerFit)
{
    const DigipeaterConfig config{ .pool = { prefix("10.0.0.1/24") } };
    LeaseTable leases(config, { { call("N0A"), { ip("10.0.0.77") } },
                                { call("N0B"), { ip("10.0.0.77") } },
                                { call("N0C"), { ip("10.9.0.5") } },
                                { call("N0D"), { ip("10.0.0.1") } } });
    EXPECT_EQ(leases.to_save(), (std::vector<Lease>{ { call("N0A"), { ip("10.0.0.77") } } }));
    EXPECT_EQ(leases.acquire(call("N0B"))->address.v4, ip("10.0.0.2"));
    EXPECT_EQ(leases.acquire(call("N0A"))->address.v4, ip("10.0.0.77"));
}

} // namespace
} // namespace gr::hamnet70::link
