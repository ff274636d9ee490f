// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/keys/challenge.h"

namespace gr::hamnet70::link {
namespace {

Bytes prologue_of(Address digipeater, Address client, ByteView parameters_before_challenge)
{
    constexpr std::string_view purpose = "Hamnet70";
    Bytes prologue(purpose.begin(), purpose.end());
    append_be(prologue, digipeater.value(), 8);
    append_be(prologue, client.value(), 8);
    append(prologue, parameters_before_challenge);
    return prologue;
}

} // namespace

Challenger::Challenger(Address digipeater,
                       const Key& own_secret,
                       Address client,
                       const Key& client_key,
                       Parameters parameters)
    : d_parameters(std::move(parameters)),
      d_client_key(client_key),
      d_handshake(NoiseHandshake::Side::initiator,
                  own_secret,
                  client_key,
                  prologue_of(digipeater, client, serialise(d_parameters)))
{
    d_parameters.challenge = { public_key_of(own_secret), d_handshake.write() };
}

std::optional<Sealer> Challenger::check(const Frame& answer) const
{
    NoiseHandshake handshake = d_handshake;
    if (!is_key_answer(answer) || !handshake.read(ByteView(answer.payload).subspan(1)))
        return std::nullopt;
    return Sealer(handshake.session_keys());
}

std::optional<KeyAnswer>
answer_challenge(const Frame& frame, const Parameters& parameters, const Key& own_secret)
{
    const ByteView covered =
        ByteView(frame.payload).first(frame.payload.size() - challenge_block_bytes);
    NoiseHandshake handshake(NoiseHandshake::Side::responder, own_secret,
                             parameters.challenge->digipeater_key,
                             prologue_of(frame.src, frame.dst, covered));
    if (!handshake.read(parameters.challenge->message))
        return std::nullopt;
    Frame answer{ .src = frame.dst, .dst = frame.src, .payload = { data_protocol::key_answer } };
    answer.set_connection_id(parameters.announcement->offer->connection_id);
    append(answer.payload, handshake.write());
    return KeyAnswer{ std::move(answer), Sealer(handshake.session_keys()) };
}

bool is_key_answer(const Frame& frame)
{
    return frame.type == FrameType::data && !frame.payload.empty() &&
           frame.payload[0] == data_protocol::key_answer;
}

} // namespace gr::hamnet70::link
