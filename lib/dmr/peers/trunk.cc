// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/peers/trunk.h"

#include <bit>
#include <openssl/crypto.h>
#include <openssl/hmac.h>

namespace gr::hamnet70::dmr {
namespace {

using Signature = std::array<uint8_t, 20>;

constexpr Duration retry_interval = seconds(10);
/// The other end may have a dynamic address.
constexpr Duration lookup_interval = seconds(300);

Signature sign(ByteView frame, std::string_view passphrase)
{
    Signature signature{};
    HMAC(EVP_sha1(), passphrase.data(), static_cast<int>(passphrase.size()), frame.data(),
         frame.size(), signature.data(), nullptr);
    return signature;
}

} // namespace

Trunk::Trunk(LinkConfig config, Log log, Callbacks callbacks)
    : Link(std::move(config), std::move(log), std::move(callbacks))
{
}

void Trunk::advance(Time now)
{
    if (now >= d_deadline) {
        d_deadline = never;
        d_callbacks.open();
    }
}

void Trunk::opened(const std::string& error, Time now)
{
    d_deadline = now + (error.empty() ? lookup_interval : retry_interval);
    if (error.empty())
        set_state(LinkState::connected, "", now);
    else if (state() != LinkState::connected) // else the address that we have may still be right
        set_state(LinkState::failed, error, now);
}

void Trunk::receive(ByteView datagram, bool is_from_peer, Time now)
{
    if (!is_from_peer)
        return drop(wrong_source, "a datagram that is not from target_address and target_port");
    auto frame = datagram.size() == Frame::short_size + sizeof(Signature)
                     ? Frame::parse(datagram.first(Frame::short_size))
                     : std::nullopt;
    if (!frame)
        return drop(malformed, "a datagram that is no DMRD frame of 73 bytes");
    if (!find_key(datagram))
        return drop(bad_hmac, "a frame with a bad HMAC, as if the passphrases differ");

    const auto& slots = d_config.trunk.talkgroup_slots;
    const auto slot = slots.find(frame->call().dst);
    if (slot == slots.end() || frame->call().is_private)
        return drop(not_allowed, "a frame that is private or not in talkgroup_slots");
    frame->set_slot(slot->second);
    d_counts[frames_in]++;
    d_callbacks.on_frame(*frame, now);
}

/// We sign as the other end was last seen to.
bool Trunk::find_key(ByteView datagram)
{
    const std::string_view whole = d_config.passphrase;
    for (const std::string_view key :
         { d_key, d_key == whole ? whole.substr(0, hblink3_key_bytes) : whole }) {
        const Signature expected = sign(datagram.first(Frame::short_size), key);
        if (CRYPTO_memcmp(expected.data(), &datagram[Frame::short_size], expected.size()) == 0) {
            d_key = key;
            return true;
        }
    }
    return false;
}

/// Logs the 1st, 2nd, 4th, 8th and so on, so that a flood cannot fill the log.
void Trunk::drop(Count cause, std::string_view what)
{
    if (std::has_single_bit(++d_counts[cause]))
        d_log(LogLevel::warning, "Link openbridge '{}' dropped {} ({} so far)", d_config.name, what,
              d_counts[cause]);
}

void Trunk::send_frame(Frame frame)
{
    frame.set_slot(1);
    if (!d_config.trunk.preserve_source_peer)
        frame.set_repeater_id(d_config.id);
    const ByteView content = frame.bytes().first(Frame::short_size);
    const Signature signature = sign(content, d_key);
    std::array<uint8_t, Frame::short_size + sizeof signature> datagram{};
    std::copy(signature.begin(), signature.end(),
              std::copy(content.begin(), content.end(), datagram.begin()));
    d_counts[frames_out]++;
    d_callbacks.send(datagram);
}

void Trunk::close(Time now)
{
    if (state() == LinkState::connected)
        set_state(LinkState::disconnected, closing, now);
    d_deadline = now;
}

Link::Counters Trunk::counters() const
{
    return { { "frames_in", d_counts[frames_in] }, { "frames_out", d_counts[frames_out] },
             { "malformed", d_counts[malformed] }, { "wrong_source", d_counts[wrong_source] },
             { "bad_hmac", d_counts[bad_hmac] },   { "not_allowed", d_counts[not_allowed] } };
}

} // namespace gr::hamnet70::dmr
