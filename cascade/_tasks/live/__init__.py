"""Speech as it arrives, cut at pauses: live captions and subtitles."""
