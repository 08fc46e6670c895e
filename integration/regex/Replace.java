import java.io.*;
import java.util.regex.*;

/** For each line "pattern replacement text", prints what Java makes of it. Each UTF-16 unit is four hex digits. */
public class Replace {
  public static void main(String[] arguments) throws IOException {
    var in = new BufferedReader(new InputStreamReader(System.in));
    var out = new PrintWriter(new BufferedWriter(new OutputStreamWriter(System.out)));
    out.println(Runtime.version().feature());
    for (String line; (line = in.readLine()) != null; ) {
      String[] words = line.split(" ", -1);
      try {
        Matcher matcher = Pattern.compile(decode(words[0])).matcher(decode(words[2]));
        out.println(matcher.matches() + " " + encode(matcher.replaceAll(decode(words[1]))));
      } catch (PatternSyntaxException error) {
        out.println("invalid");
      } catch (RuntimeException error) {
        out.println("failed");
      }
    }
    out.flush();
  }

  static String decode(String hex) {
    var text = new StringBuilder();
    for (int at = 0; at < hex.length(); at += 4) text.append((char) Integer.parseInt(hex, at, at + 4, 16));
    return text.toString();
  }

  static String encode(String text) {
    var hex = new StringBuilder();
    for (char unit : text.toCharArray()) hex.append(Integer.toHexString(0x10000 | unit), 1, 5);
    return hex.toString();
  }
}
