id: hamnet70_homebrew_server
label: HomeBrew Server
category: '[Hamnet70]/Network'
flags: [python]

parameters:
- id: config
  label: Config (HBlink4 JSON)
  dtype: file_open
  default: ''

inputs:
- domain: message
  id: in
  optional: true

outputs:
- domain: message
  id: out

asserts:
- ${ len(config) > 0 }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.homebrew_server(config=${config})

documentation: |-
  Lets DMR repeaters and hotspots (MMDVMHost, DMRGateway) log in over UDP. Connect it both ways to a DMR Router.

  out: the DMRD datagrams of repeaters that have logged in, as PDUs with repeater_id. In order with those come empty PDUs whose event is policy (after a login or new options) or logout.

  in: DMRD datagrams. Each is sent to the repeater whose id it holds.

  Config: the addresses to listen on, passphrases, patterns and the blacklist. No passphrase is built in.

  counters(): repeaters, logins, frames_in, frames_out, and drops by cause.

file_format: 1
