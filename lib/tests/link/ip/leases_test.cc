// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/leases.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

std::optional<Lease> acquire(LeaseTable& leases, Address client)
{
    const auto lease = leases.offer(client, an_hour);
    leases.confirm(client);
    return lease;
}

TEST(Leases, AnOfferTakesNothingUntilItIsConfirmed)
{
    const DigipeaterConfig config{ .pool = { prefix("10.0.0.1/30") } };
    const std::vector<Lease> saved{ { call("N0A"), { ip("10.0.0.2") } } };
    LeaseTable leases(config, saved);
    EXPECT_EQ(leases.offer(call("N0B"), an_hour)->address.v4, ip("10.0.0.2"));
    EXPECT_FALSE(leases.offer(call("N0C"), an_hour));
    EXPECT_EQ(leases.borrower_of(call("N0A")), call("N0B"));
    leases.withdraw_offer(call("N0B"));
    EXPECT_EQ(leases.to_save(), saved);
    EXPECT_FALSE(leases.take_changed());

    acquire(leases, call("N0C"));
    EXPECT_EQ(leases.to_save(), (std::vector<Lease>{ { call("N0C"), { ip("10.0.0.2") } } }));
}

TEST(Leases, SkipWhatIsTakenAndGoToTheLongestAwayWhenExhausted)
{
    const DigipeaterConfig config{ .pool = { prefix("10.0.0.2/29"), prefix("fd00::1/64") },
                                   .dns = { ip("10.0.0.3") },
                                   .reservations = {
                                       { call("N0FIX"), { ip("10.0.0.4"), ip("fd00::99") } } } };
    LeaseTable leases(config, {});
    EXPECT_EQ(acquire(leases, call("N0A")),
              (Lease{ call("N0A"), { ip("10.0.0.5"), ip("fd00::5") } }));
    EXPECT_EQ(acquire(leases, call("N0B"))->address.v4, ip("10.0.0.6"));
    EXPECT_FALSE(acquire(leases, call("N0C")));
    EXPECT_EQ(acquire(leases, call("N0FIX"))->address.v6, ip("fd00::99"));

    leases.release(call("N0B"), an_hour);
    leases.release(call("N0A"), an_hour);
    EXPECT_EQ(acquire(leases, call("N0C"))->address.v4, ip("10.0.0.6"));
    EXPECT_EQ(acquire(leases, call("N0A"))->address.v4, ip("10.0.0.5"));
}

TEST(Leases, SavedOnesReturnUnlessTheyNoLongerFit)
{
    const DigipeaterConfig config{ .pool = { prefix("10.0.0.1/24") } };
    LeaseTable leases(config, { { call("N0A"), { ip("10.0.0.77") } },
                                { call("N0B"), { ip("10.0.0.77") } },
                                { call("N0C"), { ip("10.9.0.5") } },
                                { call("N0D"), { ip("10.0.0.1") } } });
    EXPECT_EQ(leases.to_save(), (std::vector<Lease>{ { call("N0A"), { ip("10.0.0.77") } } }));
    EXPECT_EQ(acquire(leases, call("N0B"))->address.v4, ip("10.0.0.2"));
    EXPECT_EQ(acquire(leases, call("N0A"))->address.v4, ip("10.0.0.77"));
}

} // namespace
} // namespace gr::hamnet70::link
