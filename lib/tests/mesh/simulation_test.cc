// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/mesh/mesh_simulation.h"
#include "tests/mesh/support.h"

namespace gr::hamnet70::sim {
namespace {

using mesh::hex;

void expect_no_violations(const MeshScenario& scenario)
{
    SCOPED_TRACE(testing::Message() << name_of(scenario.shape) << " of " << scenario.nodes
                                    << ", seed " << scenario.seed);
    const MeshResult result = simulate_mesh(scenario, MeshProtocol::umsh);
    EXPECT_GT(result.delivered, 0);
    EXPECT_EQ(result.violations.loops, 0);
    EXPECT_EQ(result.violations.verbatim_repeats, 0);
    EXPECT_EQ(result.violations.excess_retries, 0);
    EXPECT_EQ(result.violations.double_deliveries, 0);
    EXPECT_EQ(result.violations.false_acks, 0);
}

TEST(MeshSimulation, NoLoopVerbatimRepeatOrDoubleDeliveryInAnyMesh)
{
    mesh::Random random(1);
    const auto up_to = [&](double most) { return most * mesh::uniform_fraction(random); };
    for (uint64_t seed = 0; seed < 60; ++seed) {
        expect_no_violations({ .shape = static_cast<MeshShape>(seed % 3),
                               .nodes = 3 + static_cast<size_t>(random() % 40),
                               .messages = 40,
                               .pairs = 4,
                               .interval_s = up_to(2),
                               .flood_hops = static_cast<unsigned>(4 + random() % 12),
                               .deaths = up_to(0.5),
                               .mixed_traffic = true,
                               .mode = static_cast<mesh::Mode>(random() % 2),
                               .last_hint_rule = static_cast<mesh::LastHintRule>(random() % 2),
                               .air = { .turnaround_s = up_to(0.05), .loss = up_to(0.4) },
                               .seed = seed });
    }
}

TEST(MeshSimulation, NorWithTwoHundredNodes)
{
    for (const MeshShape shape : { MeshShape::line, MeshShape::grid, MeshShape::random })
        expect_no_violations({ .shape = shape,
                               .nodes = 200,
                               .messages = 60,
                               .deaths = 0.2,
                               .mixed_traffic = true,
                               .air = { .loss = 0.1 } });
}

TEST(MeshSimulation, NorWhenOverloaded)
{
    expect_no_violations(
        { .nodes = 30, .messages = 600, .pairs = 60, .interval_s = 0.01, .mixed_traffic = true });
}

TEST(MeshSimulation, DeliversAsMuchAsFloodingWithFewerTransmissions)
{
    const MeshScenario scenario{
        .shape = MeshShape::grid, .nodes = 64, .messages = 100, .pairs = 5, .air = { .loss = 0.1 }
    };
    const MeshResult umsh = simulate_mesh(scenario, MeshProtocol::umsh);
    const MeshResult flooding = simulate_mesh(scenario, MeshProtocol::plain_flooding);
    EXPECT_GE(umsh.delivered, flooding.delivered);
    EXPECT_LT(umsh.transmissions, flooding.transmissions);
    EXPECT_GT(flooding.collisions, 0);
}

TEST(MeshSimulation, StrangersCostNoMoreThanFlooding)
{
    const MeshScenario scenario{ .nodes = 50, .messages = 100, .pairs = 1000 };
    const MeshResult umsh = simulate_mesh(scenario, MeshProtocol::umsh);
    const MeshResult plain = simulate_mesh(scenario, MeshProtocol::plain_flooding);
    const MeshResult retrying = simulate_mesh(scenario, MeshProtocol::retrying_flooding);
    EXPECT_GE(umsh.delivered, 99);
    EXPECT_LE(umsh.transmissions, plain.transmissions);
    EXPECT_GE(retrying.acknowledged, 95);
    EXPECT_GT(retrying.transmissions, plain.transmissions);
}

/// Channel messages through repeaters that all hear them equally well.
MeshScenario side_by_side(size_t repeaters, size_t payload_bytes)
{
    return { .shape = MeshShape::relay,
             .nodes = repeaters + 2,
             .messages = 100,
             .interval_s = 60,
             .payload_bytes = payload_bytes,
             .channel_traffic = true,
             .air = { .fading_db = 0 } };
}

TEST(MeshSimulation, RepeatersSideBySideDeliverNinetyFivePercent)
{
    for (size_t repeaters = 2; repeaters <= 6; ++repeaters) {
        for (const size_t bytes : { 40, 150 }) {
            EXPECT_GE(simulate_mesh(side_by_side(repeaters, bytes), MeshProtocol::umsh).delivered,
                      95)
                << repeaters << " repeaters, " << bytes << " bytes";
        }
    }
}

TEST(MeshSimulation, SoTheyDoWithAnLdpcModcod)
{
    MeshScenario scenario = side_by_side(2, 150);
    scenario.air.modcod = phy::parse_modcod("qpsk-1/4").value();
    EXPECT_GE(simulate_mesh(scenario, MeshProtocol::umsh).delivered, 95);
}

TEST(MeshSimulation, AWindowOfTwoCollisionTimesLosesThreeMessagesInFour)
{
    // Two uniform delays lie more than half their range apart with a chance of a quarter.
    MeshScenario scenario = side_by_side(2, 150);
    scenario.messages = 400;
    scenario.contention = 2;
    scenario.extensions = false;
    EXPECT_NEAR(simulate_mesh(scenario, MeshProtocol::umsh).delivered, 100, 25);
}

TEST(MeshSimulation, FloodingAQuietLineCostsAtMostOneTransmissionANode)
{
    const MeshResult result = simulate_mesh({ .shape = MeshShape::line,
                                              .nodes = 6,
                                              .messages = 20,
                                              .interval_s = 3000,
                                              .air = { .fading_db = 0 } },
                                            MeshProtocol::plain_flooding);
    EXPECT_EQ(result.delivered, 20);
    EXPECT_LE(result.transmissions, 20 * 5);
}

TEST(MeshSimulation, LossAndDeathsTakeEffect)
{
    EXPECT_EQ(simulate_mesh({ .nodes = 5, .messages = 5, .air = { .loss = 1 } }, MeshProtocol::umsh)
                  .delivered,
              0);
    const MeshResult cut = simulate_mesh(
        { .shape = MeshShape::line, .nodes = 40, .messages = 50, .pairs = 3, .deaths = 1 },
        MeshProtocol::umsh);
    EXPECT_LT(cut.reachable, 50);
    EXPECT_LT(cut.delivered, 50);
}

TEST(MeshSimulation, TheSameSeedGivesTheSameRun)
{
    const auto delays = [](uint64_t seed) {
        return simulate_mesh({ .nodes = 15, .messages = 20, .seed = seed }, MeshProtocol::umsh)
            .delays_s;
    };
    EXPECT_EQ(delays(1), delays(1));
    EXPECT_NE(delays(1), delays(2));
}

TEST(MeshReferee, NoticesEachViolation)
{
    MeshReferee referee({ mesh::key_of(0x11), mesh::key_of(0x77) });
    const auto packet = [](const std::string& trace) {
        return hex("d1 21 aabbcc 111111 00 00000001" + trace + "01020304");
    };
    referee.on_sent(0, packet("20"));
    referee.on_sent(1, packet("22 7777"));
    referee.on_delivered(1, 0);
    referee.on_acknowledged(1, 0);
    EXPECT_EQ(referee.violations().total(), 0);

    referee.on_sent(0, packet("24 1111 7777"));
    EXPECT_EQ(referee.violations().loops, 1);
    referee.on_sent(1, packet("26 7777 1111 7777"));
    EXPECT_EQ(referee.violations().loops, 2);
    EXPECT_EQ(referee.violations().excess_retries, 1);
    referee.on_heard(1, packet("20"));
    referee.on_sent(1, packet("20"));
    EXPECT_EQ(referee.violations().verbatim_repeats, 1);
    referee.on_delivered(1, 0);
    EXPECT_EQ(referee.violations().double_deliveries, 1);
    referee.on_acknowledged(1, 1);
    EXPECT_EQ(referee.violations().false_acks, 1);
}

} // namespace
} // namespace gr::hamnet70::sim
