# The network of networks/bcsq-fifo.yaml for ns-2, with no tracing. Usage: ns bcsq.tcl SECONDS     Prints the packets delivered.
set ns [new Simulator]
foreach name {S0 S1 S2 N1 N2 N3 R0 R1 R2} { set node($name) [$ns node] }
foreach {a b} {S0 N1 S1 N1 N1 N2 N2 R1 S2 N2 N2 N3 N3 R2 N3 R0} {
  $ns duplex-link $node($a) $node($b) 10Mb 10ms DropTail
  $ns queue-limit $node($a) $node($b) 300
}

set sinks {}
foreach site {0 1 2} {
  for {set i 0} {$i < 6} {incr i} {
    set sender [new Agent/UDP]
    set sink [new Agent/LossMonitor]
    $ns attach-agent $node(S$site) $sender
    $ns attach-agent $node(R$site) $sink
    $ns connect $sender $sink
    lappend sinks $sink
    if {$site == 0} {
      set source [new Application/Traffic/CBR]
      $source set rate_ [expr {1000 - 100 * $i}]k
    } else {
      set source [new Application/Traffic/Exponential]
      $source set rate_ 1500k
      $source set burst_time_ 500ms
      $source set idle_time_ 500ms
    }
    $source set packetSize_ 210
    $source attach-agent $sender
    $ns at 0 "$source start"
  }
}

proc finish {} {
  set delivered 0
  foreach sink $::sinks { incr delivered [$sink set npkts_] }
  puts $delivered
  exit 0
}
$ns at [lindex $argv 0] finish
$ns run
