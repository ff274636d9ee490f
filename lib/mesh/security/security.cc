// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/security/security.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

/// The MIC, filled up with SECINFO if it is short, and masked as in RFC 5297, 2.6.
crypto::Block counter_iv(const Packet& packet)
{
    crypto::Block iv{};
    Bytes material = packet.trailer;
    packet.security.append_to(material);
    material.resize(iv.size());
    std::ranges::copy(material, iv.begin());
    iv[8] &= 0x7FU;
    iv[12] &= 0x7FU;
    return iv;
}

/// Runs two fields through the cipher as one string.
void apply_cipher(const Key& key, const crypto::Block& iv, Bytes& first, Bytes& second)
{
    Bytes joined = first;
    append(joined, second);
    joined = crypto::aes_ctr(key, iv, joined);
    const auto split = joined.begin() + std::ssize(first);
    first.assign(joined.begin(), split);
    second.assign(split, joined.end());
}

/// Encrypts a packet in the clear, and decrypts an encrypted one.
void apply_cipher(Packet& packet, const PacketKeys& keys)
{
    if (!packet.security.encrypted)
        return;
    const crypto::Block iv = counter_iv(packet);
    if (packet.type == PacketType::multicast) {
        apply_cipher(keys.payload.encryption, iv, packet.source, packet.payload);
        return;
    }
    packet.payload = crypto::aes_ctr(keys.payload.encryption, iv, packet.payload);
    if (packet.is_blind())
        apply_cipher(keys.blind_addresses, iv, packet.destination, packet.source);
}

crypto::Block full_mic(const Packet& clear, const PacketKeys& keys)
{
    // A hidden multicast source is not associated data: it counts as the start of the plaintext.
    const bool hides_source = clear.type == PacketType::multicast && clear.security.encrypted;
    Bytes plaintext = hides_source ? clear.source : Bytes{};
    append(plaintext, clear.payload);
    return crypto::s2v(keys.payload.mic, clear.associated_data(), plaintext);
}

Bytes ack_trailer(const crypto::Block& mic, const PacketKeys& keys)
{
    const crypto::Block tag = crypto::aes_block(keys.payload.encryption, mic);
    Bytes trailer(mic.begin(), mic.begin() + ack_mic_size);
    append(trailer, ByteView(tag).first(ack_trailer_size - ack_mic_size));
    return trailer;
}

} // namespace

Bytes seal(Packet& packet, const PacketKeys& keys)
{
    const crypto::Block mic = full_mic(packet, keys);
    packet.trailer.assign(mic.begin(), mic.end());
    packet.trailer.resize(packet.security.mic_size);
    apply_cipher(packet, keys);
    return ack_trailer(mic, keys);
}

std::optional<Plaintext> unseal(const Packet& packet, const PacketKeys& keys)
{
    Packet clear = packet;
    apply_cipher(clear, keys);
    const crypto::Block mic = full_mic(clear, keys);
    if (!crypto::equal_in_constant_time(ByteView(mic).first(packet.security.mic_size),
                                        packet.trailer))
        return std::nullopt;
    return Plaintext{ .source = std::move(clear.source),
                      .payload = std::move(clear.payload),
                      .ack_trailer = ack_trailer(mic, keys) };
}

Addresses blind_addresses(const Packet& packet, const Key& channel_encryption_key)
{
    Addresses addresses{ .destination = packet.destination, .source = packet.source };
    if (packet.hides_addresses()) {
        apply_cipher(channel_encryption_key, counter_iv(packet), addresses.destination,
                     addresses.source);
    }
    return addresses;
}

} // namespace gr::hamnet70::mesh
