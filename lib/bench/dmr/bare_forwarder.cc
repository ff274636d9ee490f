// SPDX-License-Identifier: GPL-3.0-or-later
// bare_forwarder CONFIG GROUPS: the least that a DMR server could do, as a yardstick for ours.
// It acknowledges everything, deals repeaters into groups by their id, and copies each DMRD
// datagram to the rest of its group with one blocking read and one sendmmsg.

#include "dmr/wire/homebrew_message.h"
#include "io/net/homebrew_sockets.h"

#include <arpa/inet.h>
#include <sys/socket.h>

using namespace gr::hamnet70;

int main(int argc, char** argv)
{
    if (argc != 3)
        return 2;
    const int server = socket(AF_INET, SOCK_DGRAM, 0);
    const uint16_t port = io::load_dmr_config(argv[1]).listen.front().port;
    sockaddr_in peer{ .sin_family = AF_INET,
                      .sin_port = htons(port),
                      .sin_addr = { htonl(INADDR_LOOPBACK) } };
    auto* peer_name = reinterpret_cast<sockaddr*>(&peer);
    if (bind(server, peer_name, sizeof peer) != 0)
        return 1;

    std::vector<std::vector<sockaddr_in>> groups(std::stoul(argv[2]));
    std::vector<mmsghdr> copies;
    std::array<uint8_t, 512> buffer{};
    socklen_t length = sizeof peer;
    for (ssize_t size = 0;
         (size = recvfrom(server, buffer.data(), buffer.size(), 0, peer_name, &length)) >= 0;) {
        const ByteView datagram = ByteView(buffer).first(size);
        if (const auto frame = dmr::Frame::parse(datagram)) {
            iovec data{ buffer.data(), datagram.size() };
            copies.clear();
            for (sockaddr_in& member : groups[frame->repeater_id() % groups.size()])
                if (member.sin_port != peer.sin_port)
                    copies.push_back({ { &member, sizeof member, &data, 1 } });
            sendmmsg(server, copies.data(), copies.size(), 0);
        } else if (const auto request = dmr::Request::parse(datagram)) {
            if (request->kind == dmr::Request::Kind::configuration)
                groups[request->id % groups.size()].push_back(peer);
            const Bytes reply = dmr::make_message("RPTACK", request->id);
            sendto(server, reply.data(), reply.size(), 0, peer_name, sizeof peer);
        }
    }
    return 1;
}
