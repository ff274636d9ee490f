// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/support.h"

#include <fstream>
#include <nlohmann/json.hpp>
#include <openssl/evp.h>

namespace gr::hamnet70::mesh {
namespace {

/// The examples that UMSH publishes.
class Vectors : public testing::Test
{
protected:
    void SetUp() override
    {
        const char* folder = std::getenv("HAMNET70_VECTORS");
        if (folder == nullptr)
            GTEST_SKIP() << "HAMNET70_VECTORS is not set";
        d_file = nlohmann::json::parse(std::ifstream(std::string(folder) + "/umsh.json"));
        ASSERT_EQ(d_file["packets"].size(), 8);
    }

    Key key(const char* name) const { return parse_key(d_file[name].get<std::string>()).value(); }
    Bytes example(size_t number, const char* field) const
    {
        return hex(d_file["packets"][number - 1][field]);
    }

    /// From A to B or to the channel, with the parameters that the example's text gives.
    Packet compose(
        size_t number, PacketType type, bool full_source, bool encrypted, uint32_t counter) const
    {
        const PublicKey a = key("node_a_public");
        const PublicKey b = key("node_b_public");
        Packet packet{ .type = type,
                       .full_source = full_source,
                       .source = Bytes(a.begin(), full_source ? a.end() : a.begin() + 3),
                       .security = { .encrypted = encrypted, .frame_counter = counter },
                       .payload = example(number, "payload") };
        const Channel channel(key("channel_key"));
        const TrafficKeys pair = Identity(key("node_a_private")).pairwise_keys(b).value();
        if (packet.has_destination())
            packet.destination.assign(b.begin(), b.begin() + 3);
        if (packet.is_on_channel())
            packet.channel = channel.id;
        if (packet.is_blind())
            seal(packet, PacketKeys::blind(pair, channel));
        else if (packet.is_secured())
            seal(packet, packet.is_on_channel() ? PacketKeys::multicast(channel)
                                                : PacketKeys::unicast(pair));
        return packet;
    }

    nlohmann::json d_file;
};

TEST_F(Vectors, KeysAreDerived)
{
    EXPECT_EQ(Identity(key("node_a_private")).public_key(), key("node_a_public"));
    EXPECT_EQ(Identity(key("node_b_private")).public_key(), key("node_b_public"));
    EXPECT_EQ(crypto::shared_secret(key("node_a_private"), key("node_b_public")),
              key("shared_secret"));
    EXPECT_EQ(to_hex(Channel(key("channel_key")).id), d_file["channel_id"].get<std::string>());
}

TEST_F(Vectors, AreOpened)
{
    const Keyring keyring({ .private_key = key("node_b_private"),
                            .peers = { key("node_a_public") },
                            .channel_keys = { key("channel_key") } });
    for (size_t number = 1; number <= 8; ++number) {
        const auto opened = keyring.open(*Packet::parse(example(number, "packet")));
        ASSERT_EQ(opened.refusal(), std::nullopt) << number;
        EXPECT_EQ(opened->plaintext.payload, example(number, "payload")) << number;
        EXPECT_EQ(opened->sender, key("node_a_public")) << number;
    }
}

TEST_F(Vectors, AreProducedByteForByte)
{
    std::vector<Packet> packets{ compose(1, PacketType::broadcast, false, false, 0),
                                 compose(2, PacketType::broadcast, true, false, 0),
                                 compose(3, PacketType::unicast, false, true, 42),
                                 compose(4, PacketType::unicast_ack_requested, true, true, 1),
                                 compose(5, PacketType::multicast, false, true, 5),
                                 compose(6, PacketType::multicast, false, false, 3),
                                 compose(7, PacketType::unicast, false, true, 10),
                                 compose(8, PacketType::blind_unicast, false, true, 7) };
    Route{ .flood_hops = 4, .region = region_code("SJC") }.apply_to(packets[6], true);
    for (size_t number = 1; number <= 8; ++number)
        EXPECT_EQ(to_hex(packets[number - 1].serialize()), to_hex(example(number, "packet")));
}

const PacketKeys keys{ .payload = { .mic = key_of(1), .encryption = key_of(2) },
                       .blind_addresses = key_of(3) };

Packet clear_packet(PacketType type, const SecurityInfo& security, size_t payload_size)
{
    Packet packet{ .type = type,
                   .source = hex("112233"),
                   .security = security,
                   .payload = Bytes(payload_size, 0x5C) };
    packet.destination = packet.has_destination() ? hex("aabbcc") : Bytes{};
    packet.channel = packet.is_on_channel() ? hex("c4a1") : Bytes{};
    packet.options.add(OptionNumber::operator_callsign, hex("1eab"));
    return packet;
}

/// The ciphertext and then the tag, by OpenSSL's own AES-SIV.
Bytes reference_siv(ByteView associated_data, ByteView plaintext)
{
    Bytes key(32, 1);
    key.resize(64, 2);
    EVP_CIPHER* cipher = EVP_CIPHER_fetch(nullptr, "AES-256-SIV", nullptr);
    EVP_CIPHER_CTX* context = EVP_CIPHER_CTX_new();
    Bytes output(plaintext.size() + 16);
    int size = 0;
    EVP_EncryptInit_ex(context, cipher, nullptr, key.data(), nullptr);
    EVP_EncryptUpdate(context, nullptr, &size, associated_data.data(),
                      static_cast<int>(associated_data.size()));
    EVP_EncryptUpdate(context, output.data(), &size, plaintext.data(),
                      static_cast<int>(plaintext.size()));
    EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_GET_TAG, 16, &output[plaintext.size()]);
    EVP_CIPHER_CTX_free(context);
    EVP_CIPHER_free(cipher);
    return output;
}

TEST(Security, WithAFullMicIsAesSiv)
{
    for (size_t size = 1; size < 70; ++size) {
        Packet packet = clear_packet(PacketType::unicast, { .encrypted = true }, size);
        const Bytes expected = reference_siv(packet.associated_data(), packet.payload);
        seal(packet, keys);
        append(packet.payload, packet.trailer);
        EXPECT_EQ(packet.payload, expected) << size;
    }
}

TEST(Security, ShortMicSaltAndAckTagMatchAnIndependentComputation)
{
    // Computed with Python's cryptography package, from the text of the specification.
    Packet packet = clear_packet(
        PacketType::unicast_ack_requested,
        { .encrypted = true, .mic_size = 4, .frame_counter = 0x010203F4, .salt = 0xBEEF }, 20);
    EXPECT_EQ(to_hex(seal(packet, keys)), "4a03166906c2be8c");
    EXPECT_EQ(to_hex(packet.payload), "c0817e03cb41b3fe920f365d93f80f7ca999a627");
}

TEST(Security, EveryFormOpensAndNoChangedByteDoes)
{
    for (const auto type :
         { PacketType::unicast, PacketType::multicast, PacketType::blind_unicast }) {
        for (size_t form = 0; form < 8; ++form) {
            Packet packet = clear_packet(
                type, { .encrypted = form >= 4, .mic_size = 4 + 4 * (form % 4) }, form * 3);
            const Bytes ack = seal(packet, keys);
            const auto plaintext = unseal(*Packet::parse(packet.serialize()), keys);
            ASSERT_TRUE(plaintext);
            EXPECT_EQ(plaintext->payload, Bytes(form * 3, 0x5C));
            EXPECT_EQ(plaintext->source, hex("112233"));
            EXPECT_EQ(plaintext->ack_trailer, ack);

            for (size_t i = 0; i < packet.serialize().size(); ++i) {
                Bytes damaged = packet.serialize();
                damaged[i] ^= 0x40;
                const auto parsed = Packet::parse(damaged);
                // Hidden blind addresses are bound by the choice of keys, not by the MIC.
                const auto forged = parsed ? unseal(*parsed, keys) : std::nullopt;
                const bool hidden =
                    packet.is_blind() && packet.hides_addresses() && parsed &&
                    (parsed->source != packet.source || parsed->destination != packet.destination);
                EXPECT_TRUE(!forged || hidden) << name(type) << " form " << form << " byte " << i;
            }
        }
    }
}

TEST(Security, RoutingFieldsAreOutsideTheMic)
{
    Packet packet = clear_packet(PacketType::unicast, {}, 5);
    seal(packet, keys);
    Route{ .hints = hex("aaaa"), .flood_hops = 3, .region = 1 }.apply_to(packet, true);
    packet.options.add(OptionNumber::route_retry);
    EXPECT_TRUE(unseal(packet, keys));
}

TEST(Security, KeysOfSmallOrderAreRefused)
{
    EXPECT_FALSE(Identity(key_of(1)).pairwise_keys(PublicKey{}));
    EXPECT_FALSE(Identity(key_of(1)).pairwise_keys(PublicKey{ 1 }));
}

TEST(Security, ChannelNamesIgnoreCase)
{
    // HMAC-SHA256 of "public" under "UMSH-CHANNEL-V1", by Python's hmac module.
    EXPECT_EQ(to_hex(named_channel_key("Public")),
              "fb9b7adddc36e25d01f4c90e6babd20212536985dbcd8e5c3971375b6d511b51");
    EXPECT_THROW(named_channel_key("caf\xC3\xA9"), std::invalid_argument);
}

} // namespace
} // namespace gr::hamnet70::mesh
