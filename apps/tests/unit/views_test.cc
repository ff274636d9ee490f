// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/pdu.h"
#include "link/wire/stream.h"
#include "web/dmr/dmr_view.h"
#include "web/mesh/mesh_view.h"
#include "web/radio/link_view.h"

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::web {
namespace {

const Time start = Time() + std::chrono::hours(1);

class LinkViewTest : public testing::Test
{
protected:
    void
    hear(const char* from, link::FrameType type, Bytes payload, const char* modcod, double at_s)
    {
        const link::Frame frame{ .type = type,
                                 .src = link::require_callsign("", from),
                                 .dst = link::Address::broadcast(),
                                 .payload = std::move(payload) };
        const Metadata meta = to_metadata({ .modcod = phy::parse_modcod(modcod).value(),
                                            .duration_s = 0.002,
                                            .esn0_db = 20,
                                            .level_dbfs = -20 });
        tap->arrivals.post(
            { LinkSources::heard, make_pdu(meta, link::serialise(frame)), start + seconds(at_s) });
    }

    void hear_data(const char* from, double at_s)
    {
        const Bytes data(1000, static_cast<uint8_t>(++chunks));
        hear(from, link::FrameType::data, serialise(link::Chunk{ .data = data }), "256qam-5/7",
             at_s);
        hear(from, link::FrameType::data, serialise(link::Over{}), "qpsk", at_s);
    }

    Json update(double at_s)
    {
        view->advance(start + seconds(at_s));
        return view->update(viewer, start + seconds(at_s));
    }

    Json status{ { "role", "monitor" }, { "counters", Json::object() } };
    const std::shared_ptr<Tap> tap = Tap::make();
    const std::shared_ptr<View> view =
        make_link_view({ { RadioSettings(), true }, tap, [this] { return status; } });
    Viewer viewer;
    int chunks = 0;
};

TEST_F(LinkViewTest, PollsAreNeitherDataNorNewsAndAnUnknownRateIsNoZero)
{
    hear_data("N0CALL", 0);
    const Json shown = update(0);
    EXPECT_EQ(shown["state"]["peers"][0]["rx_modcod"], "256qam-5/7");
    EXPECT_EQ(shown["frames"].size(), 1);
    EXPECT_GT(shown["history"]["rows"][0][3], 0);
    EXPECT_TRUE(shown["history"]["rows"][0][4].is_null());
}

TEST_F(LinkViewTest, GraphsFollowTheBusyStationAndOneThatHasGoneLooksSo)
{
    hear("N0AAA", link::FrameType::empty, {}, "qpsk", 0);
    EXPECT_EQ(update(0)["history"]["call"], "N0AAA");
    for (int tenth = 0; tenth < 50; tenth++)
        hear_data("N9ZZZ", 35 + tenth / 10.0);
    const Json shown = update(40);
    EXPECT_EQ(shown["history"]["call"], "N9ZZZ");
    EXPECT_EQ(shown["state"]["peers"][0]["state"], "silent");
    EXPECT_EQ(shown["state"]["peers"][0]["is_live"], false);
    EXPECT_EQ(shown["state"]["peers"][1]["is_live"], true);
}

TEST_F(LinkViewTest, AClientAimsAtADigipeaterAndSeesItsProblems)
{
    status["role"] = "client";
    status["problems"] = { "the amplifier is on fire" };
    viewer.mode = Viewer::Mode::aim;
    hear_data("N0AAA", 0);
    EXPECT_EQ(update(0)["aim"]["call"], "");
    hear("N0DIGI", link::FrameType::management, { 0 }, "qpsk", 1);
    const Json aim = update(1)["aim"];
    EXPECT_EQ(aim["call"], "N0DIGI");
    EXPECT_EQ(aim["warnings"][0], "the amplifier is on fire");
}

class MeshViewTest : public testing::Test
{
protected:
    void hear_text(const Bytes& source, const char* call, bool as_rival)
    {
        Metadata meta;
        meta.set("from", pmt::init_u8vector(source.size(), source))
            .set_text("callsign", call)
            .set_text("type", "multicast")
            .set_flag("text", true)
            .set_integer("channel", 0);
        if (as_rival)
            meta.set("rival_of", pmt::PMT_T);
        tap->arrivals.post({ MeshSources::delivery, make_pdu(meta, Bytes{ 'h', 'i' }), start });
    }

    Json status()
    {
        view->advance(start);
        return view->status(start);
    }

    const Bytes owner = Bytes(32, 1);
    const Bytes impostor = Bytes(32, 2);
    MeshSnapshot node;
    const std::shared_ptr<Tap> tap = Tap::make();
    const std::shared_ptr<View> view = make_mesh_view({ { RadioSettings(), false },
                                                        "N0CALL",
                                                        to_hex(Bytes(32, 9)),
                                                        "own",
                                                        { "public" },
                                                        tap,
                                                        [this] { return node; } });
};

TEST_F(MeshViewTest, MarksFollowAPinThatComesLater)
{
    hear_text(impostor, "N1CALL", false);
    hear_text(owner, "N1CALL", true);
    node.stations = { { .key = to_hex(owner), .callsign = "N1CALL", .pinned = true },
                      { .key = to_hex(impostor), .callsign = "N1CALL", .rival = true } };
    EXPECT_EQ(status()["messages"][0]["rival"], true);
    EXPECT_EQ(status()["messages"][1]["rival"], false);
    Viewer viewer;
    EXPECT_EQ(view->update(viewer, start)["state"]["rival_marks"], "01");
}

TEST_F(MeshViewTest, ShowsHintsOwnTextsAndWhoseSignalItIs)
{
    hear_text({ 7, 7, 7 }, "N0CALL", true);
    tap->arrivals.post({ MeshSources::own_text,
                         make_pdu(Metadata().set_integer("channel", 0), Bytes{ 'x' }), start });
    node.stations = {
        { .key = to_hex(owner), .callsign = "N1CALL", .repeaters = 2, .esn0_db = 18 }
    };
    const Json shown = status();
    EXPECT_TRUE(shown["stations"][0]["esn0_db"].is_null());
    EXPECT_EQ(shown["stations"][0]["last_hop_esn0_db"], 18);
    EXPECT_EQ(shown["stations"][1]["key"], "070707");
    EXPECT_THAT(shown["warnings"].dump(), testing::HasSubstr("this node's own callsign"));
    EXPECT_EQ(shown["messages"][1]["own"], true);
    EXPECT_EQ(shown["messages"][1]["channel_name"], "public");
}

TEST(DmrView, LengthsLeaveOutTheSilenceAndDataPushesNoCallOut)
{
    DmrReporter reporter;
    const auto view = reporter.make_view();
    const auto fade = [&](bool is_data, double length_s) {
        const dmr::Stream stream{ .is_data = is_data,
                                  .started = start,
                                  .last_seen = start + seconds(length_s) };
        reporter.on_stream({ .kind = dmr::StreamEvent::Kind::end,
                             .stream = stream,
                             .duration = seconds(length_s + 2),
                             .end_reason = dmr::EndReason::timeout });
    };
    fade(false, 3);
    for (int burst = 0; burst < 100; burst++)
        fade(true, 0.12);
    reporter.on_config(dmr::parse_config(
        R"({"repeaters": {"default": {"passphrase": "x"}}, "outbound_connections": [{"name": "Hub"}]})"));
    view->advance(start);
    Viewer viewer;
    const Json shown = view->update(viewer, start + seconds(10));
    ASSERT_EQ(shown["last_heard"].size(), 1);
    EXPECT_EQ(shown["last_heard"][0]["duration_s"], 3);
    EXPECT_EQ(shown["last_heard"][0]["age_s"], 7);
    EXPECT_EQ(shown["last_data"][0]["duration_s"], 0.12);
    EXPECT_EQ(shown["state"]["links"][0]["name"], "Hub");
    EXPECT_EQ(shown["state"]["links"][0]["state"], "misconfigured");
}

} // namespace
} // namespace gr::hamnet70::app::web
