// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/mesh_config.h"
#include "io/config/mesh_files.h"
#include "io/config/mesh_state.h"
#include "io/file/text_file.h"

#include <csignal>
#include <filesystem>
#include <gmock/gmock.h>

namespace gr::hamnet70::io {
namespace {

namespace fs = std::filesystem;

const std::string digits = "00112233445566778899aabbccddeeff00112233445566778899aabbccddeeff";

class MeshFiles : public testing::Test
{
protected:
    void SetUp() override
    {
        ASSERT_NE(mkdtemp(d_folder.data()), nullptr);
        d_key = d_folder + "/node.key";
        write_file_atomically(d_key, digits);
    }
    void TearDown() override { fs::remove_all(d_folder); }

    /// The key in hex, or the error without the path.
    std::string read_as_key(std::string_view content) const
    {
        write_file_atomically(d_key, content);
        try {
            return to_hex(read_key_file(d_key));
        } catch (const std::runtime_error& error) {
            return std::string(error.what()).substr(d_key.size());
        }
    }

    std::string d_folder = testing::TempDir() + "mesh_files_XXXXXX";
    std::string d_key;
};

TEST_F(MeshFiles, KeysMayBeTypedLoosely)
{
    EXPECT_EQ(read_as_key("\xEF\xBB\xBF" + digits + "\r\n"), digits);
    EXPECT_EQ(read_as_key("# home\n 0x00112233 44556677 8899AABB CCDDEEFF\n" + digits.substr(32)),
              digits);
    EXPECT_EQ(read_as_key(digits.substr(1)),
              ": a key file holds 64 hex digits, but this one has 63");
    EXPECT_EQ(read_as_key("key=" + digits),
              ": a key file holds 64 hex digits, but this one has other characters");
}

TEST_F(MeshFiles, AKeyIsPrivateAndNeverReplaced)
{
    EXPECT_THROW(create_key_file(d_key, {}), std::runtime_error);
    EXPECT_EQ(to_hex(read_key_file(d_key)), digits);
    EXPECT_TRUE(make_private(d_key));
    EXPECT_EQ(fs::status(d_key).permissions(), fs::perms(0600));

    create_key_file(d_key + "2", { 1 });
    EXPECT_EQ(read_key_file(d_key + "2"), mesh::Key{ 1 });
    EXPECT_FALSE(make_private(d_key + "2"));
}

TEST_F(MeshFiles, NoCounterRepeatsAfterAKill)
{
    uint32_t least_unused = 0;
    for (const uint32_t uses : { 1, 255, 256, 257, 1000 }) {
        const auto use_and_die = [&] {
            FrameCounterFile counter(d_key);
            for (uint32_t i = 0; i < uses; ++i) {
                if (counter.next() < least_unused + i)
                    std::abort();
            }
            std::raise(SIGKILL);
        };
        EXPECT_EXIT(use_and_die(), testing::KilledBySignal(SIGKILL), "");
        const uint32_t next = FrameCounterFile(d_key).next();
        EXPECT_GE(next, least_unused + uses);
        least_unused = next + FrameCounterFile::block_size;
    }
}

TEST_F(MeshFiles, OneKeyHasOneCounter)
{
    fs::create_symlink(d_key, d_key + "-link");
    {
        FrameCounterFile counter(d_key);
        EXPECT_EQ(counter.next(), 0);
        EXPECT_THROW(FrameCounterFile(d_key + "-link"), std::runtime_error);
    }
    EXPECT_GT(FrameCounterFile(d_key + "-link").next(), 0);
}

TEST_F(MeshFiles, AnUnreadableCounterIsNeverTakenForZero)
{
    for (const char* content : { "", "hamnet70-frame-counter 1\n", "hamnet70-frame-counter 1\n51",
                                 "hamnet70-frame-counter 1\n-5\n" }) {
        write_file_atomically(d_key + ".counter", content);
        EXPECT_THROW(FrameCounterFile(d_key).next(), std::runtime_error) << content;
    }
    write_file_atomically(d_key + ".counter", "hamnet70-frame-counter 2\n512\n");
    EXPECT_THROW(FrameCounterFile{ d_key }, std::runtime_error);
}

TEST_F(MeshFiles, ADamagedCounterLeapsAheadWithinAPeersWindow)
{
    uint32_t last = FrameCounterFile(d_key).next(100'000);
    for (const std::string& content :
         { std::string(), std::string(29, '\0'), std::string(29, '\xFF') }) {
        write_file_atomically(d_key + ".counter", content);
        FrameCounterFile counter(d_key);
        EXPECT_FALSE(counter.damage().empty());
        const uint32_t next = counter.next();
        EXPECT_GT(next, last);
        EXPECT_LT(next - std::exchange(last, next), mesh::ReplayWindow::forward_window);
    }
}

TEST_F(MeshFiles, TheCounterEndsRatherThanWraps)
{
    write_file_atomically(d_key + ".counter", "hamnet70-frame-counter 1\n4294967295\n");
    FrameCounterFile counter(d_key);
    EXPECT_EQ(counter.next(), 4294967295);
    EXPECT_THROW(counter.next(), std::runtime_error);
}

TEST_F(MeshFiles, NoCounterIsGivenThatCouldNotBeStored)
{
    FrameCounterFile counter(d_key);
    fs::remove_all(d_folder);
    for (uint64_t i = 0; i < FrameCounterFile::block_size; ++i)
        counter.next();
    EXPECT_THROW(counter.next(), std::runtime_error);
    EXPECT_THROW(counter.next(), std::runtime_error);
}

TEST_F(MeshFiles, ACounterThatJumpsStaysAheadAfterARestart)
{
    EXPECT_EQ(FrameCounterFile(d_key).next(70000), 70000);
    EXPECT_GT(FrameCounterFile(d_key).next(5), 70000);
}

TEST_F(MeshFiles, AKeyInTheWrongRoleIsRefusedOrWarnedOf)
{
    using testing::HasSubstr;
    const auto complaint = [](MeshSettings settings) -> std::string {
        settings.call = "N0CALL";
        try {
            const auto warnings = load_mesh_setup(settings).warnings;
            return warnings.empty() ? "" : warnings.front();
        } catch (const std::exception& error) {
            return error.what();
        }
    };
    const auto file = [&](const std::string& name, const std::string& content) {
        write_file_atomically(d_folder + name, content);
        return d_folder + name;
    };
    const mesh::Key secret = mesh::crypto::new_secret_key();
    const mesh::PublicKey key = mesh::Identity(secret).public_key();
    const std::string own = file("/own.key", to_hex(secret));
    const std::string other = to_hex(mesh::Identity(mesh::Key{ 1 }).public_key());

    EXPECT_EQ(complaint({ .key_file = own, .peers = { other } }), "");
    EXPECT_THAT(complaint({ .key_file = file("/own.public", to_hex(key)) }),
                HasSubstr("holds a public key"));
    EXPECT_THAT(complaint({ .key_file = file("/other", other) }), HasSubstr("may hold a public"));
    EXPECT_THAT(complaint({ .key_file = file("/uri", "umsh:n:" + mesh::address_text(key)) }),
                HasSubstr("public address"));
    EXPECT_THAT(complaint({ .key_file = own, .peers = { to_hex(secret) } }),
                HasSubstr("not a public key"));
    EXPECT_THAT(complaint({ .key_file = own, .channel_key_files = { own } }),
                HasSubstr("this node's private key"));
    EXPECT_THAT(complaint({ .key_file = own, .channel_key_files = { file("/c", to_hex(key)) } }),
                HasSubstr("holds a public key"));
    EXPECT_THAT(complaint({ .key_file = own, .channels = { "club.key" } }),
                HasSubstr("open to all"));
}

class MeshStateFiles : public MeshFiles
{
protected:
    /// Starts a node from its files, and counts its deliveries of messages with these counters.
    size_t deliveries(uint32_t first, uint32_t last) const
    {
        MeshState state(d_key);
        mesh::Node node({ .mode = mesh::Mode::unlicensed }, {}, state.sinks());
        state.restore(node, {});
        const mesh::Identity sender(mesh::Key{ 1 });
        const auto keys =
            mesh::PacketKeys::unicast(sender.pairwise_keys(node.public_key()).value());
        for (uint32_t counter = first; counter <= last; ++counter) {
            mesh::Packet packet{
                .type = mesh::PacketType::unicast,
                .full_source = true,
                .destination = Bytes(node.public_key().begin(), node.public_key().begin() + 3),
                .source = Bytes(sender.public_key().begin(), sender.public_key().end()),
                .security = { .frame_counter = counter }
            };
            seal(packet, keys);
            node.receive(packet.serialize(), {}, {});
            if (counter % 100 == 0)
                state.write(state.take(node));
        }
        state.write(state.take(node));
        return node.take_deliveries().size();
    }

    std::string content(const char* suffix) const
    {
        return read_text_file(d_key + suffix, 1 << 20);
    }
};

TEST_F(MeshStateFiles, OutliveTheNodeAndStaySmall)
{
    EXPECT_EQ(deliveries(1, 3000), 3000);
    EXPECT_EQ(deliveries(1, 3001), 1);
    EXPECT_TRUE(content(".replay").starts_with("hamnet70-mesh-replay 1\n"));
    EXPECT_TRUE(content(".contacts").starts_with("hamnet70-mesh-contacts 1\n"));
    EXPECT_LT(content(".replay").size(), 10000);
}

TEST_F(MeshStateFiles, ALineTornByAPowerCutIsLeftOut)
{
    deliveries(1, 3);
    write_file_atomically(d_key + ".replay", content(".replay") + "window 8a88");
    EXPECT_EQ(deliveries(1, 4), 1);
    EXPECT_EQ(deliveries(1, 4), 0);
}

TEST_F(MeshStateFiles, WhatACardHasLostIsSetAsideAndNothingIsDeliveredTwice)
{
    deliveries(1, 3);
    const std::string sound = content(".replay");
    deliveries(4, 9);
    for (const std::string& damaged : { std::string(), std::string(300, '\0'),
                                        std::string(300, '\xFF'), sound + std::string(99, '\0') }) {
        write_file_atomically(d_key + ".replay", damaged);
        for (int life = 0; life < 2; life++)
            EXPECT_EQ(deliveries(1, 9), 0);
        EXPECT_EQ(read_file(d_key + ".replay.damaged", 1 << 20), damaged);
        EXPECT_TRUE(content(".replay").starts_with("hamnet70-mesh-replay 1\n"));
    }
}

TEST_F(MeshStateFiles, AChangeThatFailedIsWrittenOnceThereIsRoom)
{
    MeshState state(d_key);
    mesh::Node node({ .mode = mesh::Mode::unlicensed }, {}, state.sinks());
    node.contacts().pin({ 0x1E, 0xAB }, mesh::PublicKey{ 1 });
    fs::create_directory(d_key + ".contacts");
    EXPECT_THROW(state.write(state.take(node)), std::runtime_error);
    fs::remove(d_key + ".contacts");
    ASSERT_TRUE(state.has_changes());
    state.write(state.take(node));
    EXPECT_THAT(content(".contacts"), testing::HasSubstr("pin 1eab"));
}

TEST_F(MeshStateFiles, DatesSurviveAClockThatIsSetAfterTheStart)
{
    constexpr Duration day = std::chrono::hours(24);
    const Time now = Time() + day;
    const Time true_epoch = now - 20'000 * day;
    const auto live = [&](Time first_epoch, uint8_t heard) {
        MeshState state(d_key);
        mesh::Node node({ .mode = mesh::Mode::unlicensed, .unix_epoch = first_epoch }, {},
                        state.sinks());
        state.restore(node, now);
        node.contacts().hear(mesh::PublicKey{ heard }, {}, false, {},
                             now - heard * std::chrono::hours(1));
        state.write(state.take(node));
        state.set_unix_epoch(node, true_epoch, now);
        state.write(state.take(node));
        return node.stations();
    };
    live(true_epoch, 5);
    live(true_epoch + 30 * day, 2);
    const auto stations = live(true_epoch, 0);
    ASSERT_EQ(stations.size(), 3);
    EXPECT_EQ(now - stations[1].contact.last_heard, std::chrono::hours(2));
    EXPECT_EQ(now - stations[2].contact.last_heard, std::chrono::hours(5));
}

TEST_F(MeshStateFiles, AWrongEditIsNeverTakenForAFreshStart)
{
    for (const char* damaged : { "hamnet70-mesh-replay 2\n", "hamnet70-mesh-replay 1\nx\n",
                                 "hamnet70-mesh-replay 1\nwindow 112233 - -5\n" }) {
        write_file_atomically(d_key + ".replay", damaged);
        EXPECT_THROW(deliveries(1, 1), std::runtime_error) << damaged;
        EXPECT_EQ(content(".replay"), damaged);
    }
}

} // namespace
} // namespace gr::hamnet70::io
