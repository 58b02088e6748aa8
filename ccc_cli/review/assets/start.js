// Show the shoot with the edits that ccc or this browser kept.

if (isServed) startServed();
else startStandingAlone();
arrange();
filterLeftOut();
refresh();
addEventListener("resize", refresh);
