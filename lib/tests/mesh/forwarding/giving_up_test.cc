// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/test_mesh.h"

namespace gr::hamnet70::mesh {
namespace {

/// Nodes 0 to 6 all hear each other. The one on the rim hears the others poorly, so it waits
/// longest, and it alone reaches node 7.
class Cluster : public TestMesh
{
protected:
    static constexpr size_t valley = 7;

    void build(size_t rim)
    {
        for (size_t a = 0; a < valley; ++a) {
            for (size_t b = 0; b < a; ++b)
                connect(a, b, a == rim || b == rim ? 9 : 20);
        }
        connect(rim, valley);
    }

    size_t arrivals_of(size_t messages)
    {
        for (size_t i = 0; i < messages; ++i)
            exchange(0, chat());
        return texts_at(valley).size();
    }
};

class AnyRim : public Cluster, public testing::WithParamInterface<size_t>
{
};

TEST_P(AnyRim, TheOnlyLinkToANeighbourGoesOnWhileOthersGiveUp)
{
    build(GetParam());
    EXPECT_EQ(arrivals_of(30), 30);
    uint64_t given_up = 0;
    for (size_t index = 1; index < valley; ++index)
        given_up += node(index).counters()[Reason::too_many_deferrals];
    EXPECT_GE(given_up, 10);
}

INSTANTIATE_TEST_SUITE_P(Cluster, AnyRim, testing::Range<size_t>(1, 7));

TEST_F(Cluster, ThePlainRuleCutsThatNeighbourOff)
{
    d_config.extensions = false;
    build(1);
    EXPECT_LT(arrivals_of(30), 25);
}

TEST_F(Cluster, ANeighbourThatRepeatsNothingIsKnownByItsBeacon)
{
    build(1);
    d_config.repeater.enabled = false;
    boot(valley);
    exchange(valley, {});
    d_now += seconds(12 * 3600);
    EXPECT_EQ(arrivals_of(30), 30);
}

TEST_F(Cluster, NeverGivingUpReachesAStationThatNeverTransmits)
{
    d_config.repeater.never_give_up = true;
    build(1);
    d_links.erase({ valley, 1 });
    EXPECT_EQ(arrivals_of(30), 30);
    EXPECT_EQ(node(1).counters()[Reason::too_many_deferrals], 0);
}

} // namespace
} // namespace gr::hamnet70::mesh
