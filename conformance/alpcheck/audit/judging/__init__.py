"""Each book before the judge, and which of its findings the recording supports."""
