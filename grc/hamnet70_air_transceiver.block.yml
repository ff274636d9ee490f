id: hamnet70_air_transceiver
label: Simulated Air Transceiver
category: '[Hamnet70]/Radios'
flags: [python, throttle]

parameters:
- id: socket
  label: Socket
  dtype: string
  default: /tmp/air.sock
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: 400e3
- id: position
  label: Position
  dtype: int
  default: 0
  hide: part
- id: receive_only
  label: Direction
  dtype: enum
  options: ['False', 'True']
  option_labels: [Transmit and receive, Receive only]
  hide: part

inputs:
- {label: tx, domain: stream, dtype: complex, hide: '${ receive_only == "True" }'}

outputs:
- {label: rx, domain: stream, dtype: complex}
- {id: tx_done, domain: message, optional: true, hide: '${ receive_only == "True" }'}

asserts:
- ${ sample_rate > 0 }
- ${ -1000 <= position <= 1000 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.air_transceiver(
        socket=${socket},
        sample_rate=${sample_rate},
        position=${position},
        receive_only=${receive_only})

documentation: |-
  A radio on the simulated channel. Start that first, in a terminal: hamnet70 air /tmp/air.sock

  Any number of flowgraphs and stations share the channel in real time. While its own burst airs, the block delivers only noise.

  Sample Rate: four times the channel's symbol rate.
  Position: stations hear each other up to one position apart.

  tx: bursts that begin with a packet_len tag, from the Transmitter.
  rx: received samples, for the Receiver. An rx_time tag follows each break.
  tx_done: a dictionary (duration_s) for each burst, when it has aired. Connect it to the MAC.

file_format: 1
